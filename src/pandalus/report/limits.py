"""How much a figure can hold. The captions say when more was left out."""

MOST_PANELS = 24
MOST_REFITS = 14
MOST_ROWS_OF_PANELS = 6
