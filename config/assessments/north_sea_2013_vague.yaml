# The North Sea with vague priors. The paper's Run 1 had such priors but does not print them, so these are ours.
extends: north_sea_2013

priors:
  K: {median: 200, range95: [20, 2000]}
  P0: {mean: 1.5, sd: 0.5}

indices:
  survey_1:
    q: null
    log_q: dunif(-10, 1)
  survey_2:
    q: null
    log_q: dunif(-10, 1)

report:
  title: "Northern shrimp (Pandalus borealis) in the North Sea, with vague priors"
  short_title: North Sea shrimp, with vague priors
  references: ["Hvingel, C. 2013. [Assessment of northern shrimp in the North Sea.] Paper to the NAFO/ICES Pandalus Assessment Group, September 2013."]

published: null
