"""Distributions as users write them, and as the sampler takes them."""
