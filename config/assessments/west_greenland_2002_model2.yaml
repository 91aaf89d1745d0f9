# Model 2 of Hvingel and Kingsley (2002): model 1 with predation by cod.
extends: west_greenland_2002_model1

priors:
  K: {log_uniform: [100, 6000]}
  P0: dlnorm(-0.05, 25)

predation:
  predator: cod
  label: Cod biomass, kt
  Omax: {mean: 3, sd: 0.1}
  P50: dlnorm(log(0.59), 1/2.27)
  consumption:
    label: Consumption
    precision: dgamma(5, 0.22)

# The early years, with many cod and no index, make this posterior far harder to sample than the others.
sampling: {draws: 25000, tune: 1000, target_accept: 0.99}

projections:
  predator: 0                           # the paper's decision table has no cod from 2002

report:
  title: "Northern shrimp (Pandalus borealis) off West Greenland: a re-analysis of the 2002 model with cod predation"
  short_title: West Greenland shrimp, model 2

published:
  tables:
    - {table: parameters, file: data/published/west_greenland_2002/model2_parameters.csv}
    - {table: fit, file: data/published/west_greenland_2002/model2_fit.csv}
    - {table: catch_options, file: data/published/west_greenland_2002/model2_catch_options.csv}
    - {table: parameters, file: data/published/west_greenland_2002/jags_model2_parameters.csv, source: JAGS}
  discrepancies:
    - printed: Table 8 (P50 4.49, survey q 0.59, consumption CV 0.21) differs from the paper's own text (about
        3.8, 0.52 and 0.28). The printed priors give the text's figures.
      action: We keep the printed priors, and check our fit against a long JAGS run of the same model.
    - printed: Table 8's row "Bmsy/K" holds K/Bmsy.
      action: We compare it with our K/Bmsy.
    - printed: The text gives MSY a log-uniform prior and the table a lognormal. Only the table's gives the results.
      action: We use dlnorm(log(90), 1).
    - printed: The survey's CPO is 100 times ours, a matter of the index's unit.
      action: We keep the unit of the input table.
