format: 1
runs:
  west_greenland_2002_model1: Model 1
  west_greenland_2002_model2: Model 2 with cod

least_squares: west_greenland_2002_model1

report:
  title: "Northern shrimp off West Greenland: with and without predation"
  stock: West Greenland shrimp
  series: Comparison of re-analyses
  references: ["Hvingel, C. and Kingsley, M. C. S. 2002. [Assessment of northern shrimp off West Greenland.] NAFO Scientific Council Research Document 02/158."]
  authors: [The pandalus developers]
