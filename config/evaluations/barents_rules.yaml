# Is the MSY rule precautionary in the Barents Sea? In half an hour: snakemake --cores 8 reports/barents_rules.pdf
format: 1

operating_models:
  - {assessment: barents_2014, name: As assessed}
  # - {assessment: barents_2014, name: Productivity halved, productivity: 0.5}

years: 20
replicates: 400  # 100 leave every verdict open

rules:
  msy: {label: MSY rule, basis: msy_rule}
  risk: {label: Risk-based rule, basis: constant_catch}
  steady: {label: Fixed at 70 kt, catch: 70}
  trend: {label: Survey trend, index: survey_3, change_limit: 0.2, last_advice: 70}

report:
  title: "Harvest rules for northern shrimp (Pandalus borealis) in the Barents Sea, tested in closed loop"
  stock: Barents Sea shrimp
  series: Evaluation of harvest rules
  authors: [The pandalus developers]
