"""The fast code of the continuous model, and its estimators."""
