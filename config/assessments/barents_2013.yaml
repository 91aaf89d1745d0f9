# The Barents Sea data cut at 2013: the "last year" of the update example, barents_2014_update.
extends: barents_2014
years: {last: 2013}
source: The input table of Hvingel (2014), NAFO SCR Doc. 14/64, without its last year.

report:
  title: "Northern shrimp (Pandalus borealis) in the Barents Sea, with data to 2013"
  short_title: Barents Sea shrimp, 2013
  meeting: Data to 2013
  references: ["Hvingel, C. 2014. [Assessment of northern shrimp in the Barents Sea.] NAFO Scientific Council Research Document 14/64."]

published: null
