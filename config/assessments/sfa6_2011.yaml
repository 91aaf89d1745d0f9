# Northern shrimp in Shrimp Fishing Area 6: a re-analysis of Hvingel and Orr (2011).
format: 1
data: data/raw/sfa6_2011.csv
source: The input table of Hvingel and Orr (2011), DFO CSAS Res. Doc. 2011/012.
years: {first: 1994}
units: {catch: t, biomass: kt}

priors:
  MSY: dunif(1, 300)
  K: dlnorm(7.02, 6)
  P0: dnorm(0.75, 20)
  process_precision: dgamma(0.01, 0.01)

indices:
  cpue_large:
    label: CPUE, large vessels
    unit: relative
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.225)
  survey:
    label: Survey
    unit: kt
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.1125)
  cpue_small:
    label: CPUE, small vessels
    unit: relative
    log_q: dunif(-10, 1)
    precision: dgamma(4, 0.225)

status: {biomass_at: start}

advice:
  basis: constant_catch                 # the paper weighs constant catches by their risks

projections:
  catch_options: [30, 40, 50, 60, 70, 90]

report:
  title: "Northern shrimp (Pandalus borealis) in Shrimp Fishing Area 6: a re-analysis of the 2011 assessment"
  short_title: SFA 6 shrimp, 2011
  stock: SFA 6 shrimp
  series: Re-analysis in the form of an SCR document
  meeting: Data to 2009
  authors: [The pandalus developers]

published:
  citation: Hvingel, C. and Orr, D. C. 2011. Construction of an assessment model for the shrimp (Pandalus borealis) stock off Newfoundland and Labrador using a Bayesian production model, first approach. DFO Canadian Science Advisory Secretariat Research Document 2011/012.
  tables:
    - {table: parameters, file: data/published/sfa6_2011/parameters.csv}
    - {table: fit, file: data/published/sfa6_2011/fit.csv, read_as: {p: p_fitted}}
    - table: status
      file: data/published/sfa6_2011/status.csv
      read_as: {b_ratio: b_ratio_mean, f_ratio: f_ratio_mean}
    - {table: catch_options, file: data/published/sfa6_2011/catch_options.csv}
  discrepancies:
    - printed: The status table's ratios are labelled medians, but match the means.
      action: We compare them with our means. Our own status table gives medians.
    - printed: The printed p leaves out observation error, so it is the probability that the fitted value is
        below the observed one.
      action: We compare it with that probability. Our own p includes the error.
