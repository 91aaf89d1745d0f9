"""The default sampler, whose steps adapt along the way. docs/method.md gives the reasons."""
