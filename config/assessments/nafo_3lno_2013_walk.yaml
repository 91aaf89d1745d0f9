# Run 1 with productivity that follows a random walk. The paper has no such run.
extends: nafo_3lno_2013_run1

model:
  productivity: {random_walk: true}

report:
  title: "Northern shrimp (Pandalus borealis) in NAFO Divisions 3LNO, with productivity as a random walk"
  short_title: 3LNO shrimp, with a random walk
  references: ["Stansbury, D. E. and Orr, D. C. 2013. [Production model of northern shrimp in NAFO Divisions 3LNO.] NAFO Scientific Council Research Document 13/069."]

published: null
