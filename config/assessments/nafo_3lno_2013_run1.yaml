# Northern shrimp in NAFO Divisions 3LNO: a re-analysis of Run 1 of Stansbury and Orr (2013).
format: 1
data: data/raw/nafo_3lno_2013.csv
source: The input table of Stansbury and Orr (2013), NAFO SCR Doc. 13/069.
units: {catch: kt}

priors:
  MSY: dunif(1, 100)
  K: dlnorm(5.33, 40) T(, 10000)        # printed with precision 10; see `discrepancies`
  P0: dnorm(0.2, 20) T(0.1, 3)          # the lower bound is printed as ",01"
  process_precision: dgamma(1, 0.1)

indices:
  fall:
    label: Autumn survey
    unit: kt
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.1125)
  spring:
    label: Spring survey
    unit: kt
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.225)         # printed as dgamma(4, 0.1125)

sampling: {target_accept: 0.98}

reference_points: {fmsy: instantaneous}
status: {biomass_at: start}

projections:
  catch_options: [0, 2.5, 5, 7.5, 10, 15]   # ours: the paper gives none

report:
  title: "Northern shrimp (Pandalus borealis) in NAFO Divisions 3LNO: a re-analysis of Run 1 of 2013"
  short_title: 3LNO shrimp, Run 1
  stock: 3LNO shrimp
  series: Re-analysis in the form of an SCR document
  meeting: Data to 2012
  authors: [The pandalus developers]
  text: nafo_3lno_2013.md

published:
  citation: Stansbury, D. E. and Orr, D. C. 2013. An Illustrative Assessment for Northern Shrimp in NAFO Divisions 3LNO from a Surplus Production Model using Bayesian Estimation's [sic]. NAFO Scientific Council Research Document 13/069.
  tables:
    - {table: parameters, file: data/published/nafo_3lno_2013/run1_parameters.csv}
    - {table: b_ratio, file: data/published/nafo_3lno_2013/run1_b_ratio.csv}
    - {table: f_ratio, file: data/published/nafo_3lno_2013/run1_f_ratio.csv}
  discrepancies:
    - printed: The prior on K is printed with precision 10, but the results need the 40 of Run 2.
      action: We use dlnorm(5.33, 40).
    - printed: The lower bound of P0 is printed as ",01". The results need 0.1.
      action: We bound P0 at 0.1.
    - printed: The spring survey's precision is printed as dgamma(4, 0.1125). The results need half of it.
      action: We use dgamma(4, 0.225).
