"""The model, its sampler and the convergence gate."""
