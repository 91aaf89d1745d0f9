# Run 2 of Stansbury and Orr (2013): Run 1 with tighter bounds, and a cap on biomass.
extends: nafo_3lno_2013_run1

model: {p_cap: 2.5}

priors:
  MSY: dunif(1, 50)
  K: dlnorm(5.33, 40) T(, 1000)
  P0: dnorm(0.2, 20) T(0.1, 2.5)

indices:
  fall:
    log_q: dunif(-10, 2)
  spring:
    log_q: dunif(-10, 2)

report:
  title: "Northern shrimp (Pandalus borealis) in NAFO Divisions 3LNO: a re-analysis of Run 2 of 2013"
  short_title: 3LNO shrimp, Run 2

published:
  tables:
    - {table: parameters, file: data/published/nafo_3lno_2013/run2_parameters.csv}
    - {table: b_ratio, file: data/published/nafo_3lno_2013/run2_b_ratio.csv}
    - {table: f_ratio, file: data/published/nafo_3lno_2013/run2_f_ratio.csv}
    - {table: fit, file: data/published/nafo_3lno_2013/run2_fit.csv, read_as: {residual_pct: -residual_pct}}
  discrepancies:
    - printed: The lower bound of P0 is printed as ",01". The results need 0.1.
      action: We bound P0 at 0.1.
    - printed: The spring survey's precision is printed as dgamma(4, 0.1125). The results need half of it.
      action: We use dgamma(4, 0.225).
    - printed: The row "P14 = 2007" holds the biomass of 2006.
      action: We compare it with our P[2006].
    - printed: Residuals are observed minus fitted, the opposite of ours.
      action: We turn the sign of ours in the comparison.
