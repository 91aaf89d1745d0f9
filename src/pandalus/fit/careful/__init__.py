"""The sampler for a fit that one step size does not suit. docs/method.md gives the reasons."""
