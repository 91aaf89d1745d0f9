format: 1
runs:
  north_sea_2013: Run 2
  north_sea_2013_vague: Vague run

report:
  title: "Northern shrimp in the North Sea: informative and vague priors"
  stock: North Sea shrimp
  series: Comparison of re-analyses
  references: ["Hvingel, C. 2013. [Assessment of northern shrimp in the North Sea.] Paper to the NAFO/ICES Pandalus Assessment Group, September 2013."]
  authors: [The pandalus developers]
