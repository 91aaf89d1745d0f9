# Defaults for every assessment in this project. An assessment's own config overrides them.
# These are the built-in values, so a line may be deleted. docs/config.md lists every key.
format: 1

sampling:
  seed: 1
  chains: 4
  draws: 10000                # for each chain, at the first attempt
  tune: 600
  target_accept: 0.93

convergence:
  r_hat: 1.01
  ess: 4000
  tail_ess: 1000
  retrospective_ess: 1000
  retrospective_tail_ess: 400
  divergences: 0.001          # a share of the transitions
  attempts: 5
  on_failure: stop            # or warn: go on, and say so on the report's first page

retrospective:
  years: 10
  min_index_years: 10
  draws: 1000

projections:
  years: 10
  yield_risks: [0.05, 0.1, 0.25, 0.35, 0.5]

# A value that is stated here also takes the place of a framework's, so these are left as comments.
# reference_points:
#   blim: 0.3                 # times Bmsy
#   btrigger: 0.5
#   flim: 1.7                 # times Fmsy
#
# advice:
#   f_target: 1               # times Fmsy
#   percentile: 0.35
#   horizon: 3
