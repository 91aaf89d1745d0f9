# Run 1 with productivity that follows a random walk. The paper has no such run.
extends: nafo_3lno_2013_run1

model:
  productivity: {random_walk: true}

report:
  title: "Northern shrimp (Pandalus borealis) in NAFO Divisions 3LNO, with productivity as a random walk"
  references: ["Stansbury, D. E. and Orr, D. C. 2013. NAFO SCR Doc. 13/069."]

published: null
