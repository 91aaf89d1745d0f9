# An example of a prior on K from another assessment: refitting barents_2014 rebuilds it.
extends: north_sea_2013

priors:
  K: {from_assessment: barents_2014, area_ratio: 0.038}   # 57,000 km² over 1,500,000 km²

retrospective: {years: 5}

diagnostics:
  leave_one_out: true
  prior_grid:
    process_precision: ["dgamma(0.01, 0.01)", {cv_range: [0.1, 0.4]}]

report:
  title: "Northern shrimp (Pandalus borealis) in the North Sea, with K scaled from the Barents Sea"
  short_title: North Sea shrimp, with K from the Barents Sea
  references: ["Hvingel, C. 2013. [Assessment of northern shrimp in the North Sea.] Paper to the NAFO/ICES Pandalus Assessment Group, September 2013."]

published: null
