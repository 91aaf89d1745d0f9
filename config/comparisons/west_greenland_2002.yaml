format: 1
runs:
  west_greenland_2002_model1: Model 1, no predation
  west_greenland_2002_model2: Model 2, cod predation

least_squares: west_greenland_2002_model1

report:
  title: "Northern shrimp off West Greenland: with and without predation"
  series: Re-analysis of Hvingel and Kingsley (2002), NAFO SCR Doc. 02/158
  authors: [The pandalus developers]
