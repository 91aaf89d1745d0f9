# Run 2 with the serially correlated process error that the paper proposes. The paper has no such run.
extends: nafo_3lno_2013_run2

priors:
  rho: dnorm(0, 4)                      # sd 0.5: either sign, with little weight near -1 and 1

report:
  title: "Northern shrimp (Pandalus borealis) in NAFO Divisions 3LNO, with serially correlated process error"
  short_title: 3LNO shrimp, with correlated errors
  references: ["Stansbury, D. E. and Orr, D. C. 2013. [Production model of northern shrimp in NAFO Divisions 3LNO.] NAFO Scientific Council Research Document 13/069."]

published: null
