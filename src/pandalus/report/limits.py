"""How much a figure can hold. The captions say when more was left out."""

DISCOUNTED = 0.5
"""An observation is named, and ringed, if heavy tails leave it less weight than this."""
MOST_PANELS = 24
MOST_REFITS = 14
MOST_ROWS_OF_PANELS = 6
