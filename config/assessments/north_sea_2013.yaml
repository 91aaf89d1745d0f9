# Northern shrimp in Skagerrak and the Norwegian Deep: a re-analysis of Run 2 of Hvingel (2013).
format: 1
data: data/raw/north_sea_2013.csv
source: The input table of Hvingel (2013), NAFO/ICES Pandalus Assessment Group. The 2013 catch is the TAC.
units: {catch: kt}

model:
  initial_year: 1969

priors:
  MSY: dunif(1, 100)
  K: dlnorm(4.65, 3.16)
  P0: dnorm(1.5, 25)
  process_precision: dgamma(0.1, 0.1)

indices:
  cpue_dk:
    label: Danish CPUE
    unit: relative
    log_q: dunif(-10, 1)
    precision: dgamma(0.1, 0.1)
  cpue_no:
    label: Norwegian CPUE
    unit: relative
    log_q: dunif(-10, 1)
    precision: dgamma(0.1, 0.1)
  survey_1:
    label: Survey 1
    unit: kt
    q: dlnorm(-1.75, 11)
    precision: dgamma(4, 0.1125)
  survey_2:
    label: Survey 2
    unit: kt
    q: dlnorm(-1.75, 11)
    precision: dgamma(4, 0.1125)

# The years before the first index need small steps, most of all in the retrospective fits.
sampling: {target_accept: 0.99}
retrospective: {draws: 3000}

status: {biomass_at: start}

advice:
  basis: constant_catch                 # the paper weighs constant catches by their risks

projections:
  catch_options: [6, 8, 10, 12, 14]

report:
  title: "Northern shrimp (Pandalus borealis) in the North Sea: a re-analysis of the 2013 assessment"
  short_title: North Sea shrimp, 2013
  stock: North Sea shrimp
  series: Re-analysis in the form of an SCR document
  meeting: Data to 2013
  authors: [The pandalus developers]

published:
  citation: Hvingel, C. 2013. An assessment of the North Sea shrimp stock using a Bayesian surplus production model. Paper to the NAFO/ICES Pandalus Assessment Group, September 2013.
  tables:
    - {table: parameters, file: data/published/north_sea_2013/parameters.csv}
    - {table: fit, file: data/published/north_sea_2013/fit.csv}
    - {table: status, file: data/published/north_sea_2013/status.csv}
    - {table: catch_options, file: data/published/north_sea_2013/catch_options.csv}
    - {table: parameters, file: data/published/north_sea_2013/jags_parameters.csv, source: JAGS}
  discrepancies:
    - printed: The printed results do not follow from the printed data and priors, and no other reading that was
        tried gives them. The paper has a lower r, a lower recent biomass, more process error and higher risks.
        A wider prior on the process error mends only its sd.
      action: We keep the printed priors, and check our fit against a long JAGS run of the same model.
