# The paper's two runs, and ours with serially correlated process error.
format: 1
runs:
  nafo_3lno_2013_run1: Run 1
  nafo_3lno_2013_run2: Run 2
  nafo_3lno_2013_run3: Run 3 with AR(1)

# Equal weights, to show pooled advice. They are no judgement of the runs.
weights: {nafo_3lno_2013_run1: 1, nafo_3lno_2013_run2: 1, nafo_3lno_2013_run3: 1}

report:
  title: "Northern shrimp in NAFO Divisions 3LNO: three runs compared"
  stock: 3LNO shrimp
  series: Comparison of re-analyses
  references: ["Stansbury, D. E. and Orr, D. C. 2013. [Production model of northern shrimp in NAFO Divisions 3LNO.] NAFO Scientific Council Research Document 13/069."]
  authors: [The pandalus developers]
