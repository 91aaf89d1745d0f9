# Northern shrimp in the Barents Sea: a re-analysis of Hvingel (2014). The prose is in barents_2014.md.
format: 1
data: data/raw/barents_2014.csv
source: The input table of Hvingel (2014), NAFO SCR Doc. 14/64. The 2014 catch is a forecast.
units: {catch: kt}

model:
  initial_year: 1969                    # the year before the first catch

priors:
  MSY: dunif(1, 1000)
  K: dlnorm(7.82, 3) T(, 10000)         # the bound is not printed; see `discrepancies`
  P0: dnorm(1.5, 15)                    # printed as dlnorm(0.6, 25); see `discrepancies`
  process_precision: dgamma(0.1, 0.1)

indices:
  cpue:
    label: CPUE
    unit: relative
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.1125)
  survey_1:
    label: Survey 1
    unit: kt
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.1125)
  survey_2:
    label: Survey 2
    unit: kt
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.1125)
  survey_3:
    label: Survey 3
    unit: kt
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.1125)

sampling:
  draws: 15000                          # the low-biomass tail needs more than the gate does

advice:
  basis: constant_catch                 # the paper weighs constant catches by their risks

projections:
  catch_options: [30, 40, 50, 60, 70, 90]

report:
  title: "Northern shrimp (Pandalus borealis) in the Barents Sea: a re-analysis of the 2014 assessment"
  short_title: Barents Sea shrimp, 2014
  stock: Barents Sea shrimp
  series: Re-analysis in the form of an SCR document
  meeting: Data to 2014
  authors: [The pandalus developers]

published:
  citation: Hvingel, C. 2014. Shrimp (Pandalus borealis) in the Barents Sea – Stock assessment 2014. NAFO Scientific Council Research Document 14/64.
  advice: 70
  tables:
    - {table: parameters, file: data/published/barents_2014/parameters.csv, read_as: {"P[2014]": "P[2015]"}}
    - {table: fit, file: data/published/barents_2014/fit.csv}
    - {table: status, file: data/published/barents_2014/status.csv}
    - {table: catch_options, file: data/published/barents_2014/catch_options.csv}
    - {table: yield_at_risk, file: data/published/barents_2014/yield_at_risk.csv}
  discrepancies:
    - printed: The prior on P0 is printed as dlnorm(0.6, 25), but the text and the posterior give a normal
        with mean 1.5 and sd 0.26.
      action: We use dnorm(1.5, 15).
    - printed: No upper bound on K is printed, but the printed mean and sd of K fit one at 10,000 kt.
      action: We bound K at 10,000 kt.
    - printed: The printed P[2014] and the status table's biomass are for the end of the year.
      action: We compare them with our P[2015], and give status at the end of the year.
    - printed: The row labels of the parameter table swap surveys 1 and 2.
      action: We follow the table's symbols, which are right.
    - printed: The printed risks of low biomass and of high mortality are smaller than long runs of this model
        give, in NUTS and in JAGS alike. Short chains can miss that tail, but the cause is not known.
      action: We changed nothing, and give each risk with its Monte Carlo error.
