format: 1
runs:
  north_sea_2013: Run 2, informative priors
  north_sea_2013_vague: Vague priors

report:
  title: "Northern shrimp in the North Sea: informative and vague priors"
  series: Re-analysis of Hvingel (2013), NAFO/ICES Pandalus Assessment Group
  authors: [The pandalus developers]
