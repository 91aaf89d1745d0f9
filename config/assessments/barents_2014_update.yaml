# An example of the yearly update. Naming the previous assessment generates the section on changes.
extends: barents_2014
previous: barents_2013

projections:
  catch_options: [30, 50, 70, {series: [50, 70, 90]}, {f_current: 1}, {f_msy: 0.5}]

report:
  title: "Northern shrimp (Pandalus borealis) in the Barents Sea: the update from 2013 to 2014"
  short_title: Barents Sea shrimp, 2014 update
  references: ["Hvingel, C. 2014. [Assessment of northern shrimp in the Barents Sea.] NAFO Scientific Council Research Document 14/64."]

published: null
