# Northern shrimp off West Greenland: a re-analysis of model 1, without predation, of Hvingel and Kingsley (2002).
format: 1
data: data/raw/west_greenland_2002.csv
source: The input table of Hvingel and Kingsley (2002), NAFO SCR Doc. 02/158.
units: {catch: kt}

model: {production: pella_tomlinson}

priors:
  MSY: dlnorm(log(90), 1)               # the table's prior; see `discrepancies`
  K: {log_uniform: [100, 15000]}
  P0: dlnorm(-0.24, 25)                 # read off the posterior; see `discrepancies`
  Bmsy_over_K: dunif(0.37, 0.63)
  process_precision: dgamma(0.001, 0.001)

indices:
  cpue:
    label: CPUE
    unit: relative
    log_q: dunif(-15, 0)
    precision: dgamma(2.5, 0.03)
    sd_multipliers: {2001: 1.5}         # a part year
  survey:
    label: Survey
    unit: kt
    log_q: dunif(-10, 0.405)
    precision: dgamma(4, 0.1125)
    sd_multipliers: {1988: 1.5}         # the survey's first year

# Vague priors and 21 years without an index need long chains with small steps.
sampling: {draws: 18000, target_accept: 0.98}
retrospective: {draws: 6000}

reference_points:
  blim: dnorm(0.4, 100) T(0.4,)

advice:
  basis: constant_catch                 # the paper weighs constant catches by their risks

projections:
  catch_options: [85, 90, 100, 110, 120]
  table_years: [1, 5]
  biomass_at: start

report:
  title: "Northern shrimp (Pandalus borealis) off West Greenland: a re-analysis of the 2002 model without predation"
  short_title: West Greenland shrimp, model 1
  stock: West Greenland shrimp
  series: Re-analysis in the form of an SCR document
  meeting: Data to 2001
  authors: [The pandalus developers]

published:
  citation: Hvingel, C. and Kingsley, M. C. S. 2002. A Framework for the Development of Management Advice on a Shrimp Stock Using a Bayesian Approach. NAFO Scientific Council Research Document 02/158.
  tables:
    - {table: parameters, file: data/published/west_greenland_2002/model1_parameters.csv}
    - {table: fit, file: data/published/west_greenland_2002/model1_fit.csv}
    - {table: parameters, file: data/published/west_greenland_2002/jags_model1_parameters.csv, source: JAGS}
  discrepancies:
    - printed: The text gives MSY a log-uniform prior and the table a lognormal. Only the table's gives the results.
      action: We use dlnorm(log(90), 1).
    - printed: The text gives 0.44 for the prior on P0, which the printed posterior contradicts.
      action: We use dlnorm(-0.24, 25), read off that posterior.
    - printed: The survey's CPO is 100 times ours, a matter of the index's unit.
      action: We keep the unit of the input table.
