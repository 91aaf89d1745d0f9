# Does a fall in productivity explain the collapse better than process error does?
format: 1

runs:
  nafo_3lno_2013_run1: Constant
  nafo_3lno_2013_regime: Regime from 2008
  nafo_3lno_2013_walk: Random walk

weights_from: prediction

report:
  title: "Northern shrimp in NAFO Divisions 3LNO, with constant and with changing productivity"
  stock: 3LNO shrimp
  series: Comparison of re-analyses
  references: ["Stansbury, D. E. and Orr, D. C. 2013. [Production model of northern shrimp in NAFO Divisions 3LNO.] NAFO Scientific Council Research Document 13/069."]
  authors: [The pandalus developers]
