# Run 1 with productivity that steps in 2008, the last year before the surveys fell. The paper has no such run.
extends: nafo_3lno_2013_run1

model:
  productivity: {regimes: [2008]}          # chosen with hindsight

report:
  title: "Northern shrimp (Pandalus borealis) in NAFO Divisions 3LNO, with a new regime of productivity from 2008"
  short_title: 3LNO shrimp, with a new regime
  references: ["Stansbury, D. E. and Orr, D. C. 2013. [Production model of northern shrimp in NAFO Divisions 3LNO.] NAFO Scientific Council Research Document 13/069."]

published: null
