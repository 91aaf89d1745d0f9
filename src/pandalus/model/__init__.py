"""The production equation, and the model as PyMC defines it."""
