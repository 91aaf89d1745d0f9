"""The data that a fit sees, and the words that reports put on them."""
