# Each body's rule on a sound stock and on a depleted one: snakemake --cores 8 reports/frameworks.pdf
format: 1

operating_models:
  - {assessment: barents_2014, name: Barents Sea}
  - {assessment: sfa6_2011, name: SFA 6 with productivity down by 40%, productivity: 0.6}

years: 12
replicates: 100

rules:
  ices: {label: ICES, framework: ices, every: 3}
  nafo: {label: NAFO, framework: nafo, every: 3}
  dfo: {label: DFO, framework: dfo, every: 3}
  tuna: {label: Kobe 60%, framework: tuna, chance: 0.6, every: 3}
  us: {label: US P* 0.4, framework: us, p_star: 0.4, every: 3}

report:
  title: Five management bodies' rules in closed loop
  series: Evaluation of harvest rules
  authors: [The pandalus developers]
