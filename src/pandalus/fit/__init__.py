"""The sampler, its compiled density and the convergence gate."""
