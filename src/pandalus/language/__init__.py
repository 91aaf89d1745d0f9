"""The words and the numbers of a report, in the language that it is written in."""
