# An example of advice under a management body's framework. NAFO has not adopted it.
extends: barents_2014

advice: {framework: nafo, basis: standard}

report:
  title: "Northern shrimp (Pandalus borealis) in the Barents Sea: the 2014 data under NAFO's precautionary approach"
  short_title: Barents Sea shrimp, under NAFO's rule

published: null
