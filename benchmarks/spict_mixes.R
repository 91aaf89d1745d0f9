# Simulates stocks, and saves each as an input list with a random mix of SPiCT's settings.
# Rscript benchmarks/spict_mixes.R FOLDER FIRST_SEED LAST_SEED
STEPS <- 16

simulated <- function(per_year) {
  years <- sample(18:42, 1)
  s <- list(first = 2023 - years, r = exp(runif(1, log(0.2), 0)), K = 10^runif(1, 3, 5.5), n = sample(c(1.3, 2, 2), 1))
  s$time <- s$first + (seq_len((years + 1) * STEPS) - 1) / STEPS
  course <- seq(0, 1, length.out = length(s$time))
  trend <- list(0.3 + 1.5 * sin(pi * course)^2, 0.2 + 1.4 * course, 1.6 - 1.2 * course)[[sample(3, 1)]]
  season <- (per_year > 1) * 0.5 * sin(2 * pi * s$time + runif(1, 0, 6))
  s$F <- s$r / s$n * trend * exp(season + cumsum(rnorm(length(course), 0, 0.1 / sqrt(STEPS))))
  sd <- runif(1, 0.03, 0.18)
  s$B <- Reduce(function(B, F) {
    B * exp((s$r / (s$n - 1) * (1 - (B / s$K)^(s$n - 1)) - F - sd^2 / 2) / STEPS + rnorm(1, 0, sd / sqrt(STEPS)))
  }, head(s$F, -1), s$K * runif(1, 0.4, 0.95), accumulate = TRUE)
  starts <- s$first + (0:(years * per_year)) / per_year
  taken <- diff(approx(s$time, c(0, head(cumsum(s$F * s$B), -1)) / STEPS, starts)$y)
  s$inp <- list(obsC = taken * rlnorm(length(taken), 0, runif(1, 0.03, 0.12)), timeC = head(starts, -1),
                maninterval = c(2024, 2025))
  s
}

# Each is run on the list `inp` of the stock `s`. `year` is one within its data, and `at` is that year's step.
SETTINGS <- alist(
  n_phase = inp$phases$logn <- -1,
  n_fox = { inp$phases$logn <- -1; inp$ini$logn <- log(1.001) },
  n_tight = inp$priors$logn <- c(log(2), 1e-3),
  n_prior = inp$priors$logn <- c(log(1.478), 0.57, 1),
  n_gamma = { inp$priors$logngamma <- c(3.48, 6.35, 1); inp$priors$logn <- c(0, 0, 0) },
  bmsy_b0 = inp$priors$BmsyB0 <- c(0.45, 0.05, 1),
  r_prior = inp$priors$logr <- c(log(s$r), 0.3, 1),
  k_prior = inp$priors$logK <- c(log(s$K), 0.5, 1),
  m_prior = inp$priors$logm <- c(log(s$r * s$K / 4), 0.4),
  q_prior = inp$priors$logq <- c(log(q), 0.5, 1),
  first_b = inp$priors$logbkfrac <- c(log(s$B[1] / s$K), 0.2, 1),
  b_ratio = inp$priors$logBBmsy <- c(log(2 * s$B[at] / s$K), 0.2, 1, year),
  f_ratio = inp$priors$logFFmsy <- c(log(s$F[at] * s$n / s$r), 0.3, year),
  biomass = inp$priors$logB <- c(log(s$B[at]), 0.2, 1, year),
  fishing = inp$priors$logF <- c(log(s$F[at]), 0.3, 1, year),
  sd_priors = inp$priors[c("logsdb", "logsdf", "logsdc", "logsdi")] <- lapply(log(c(0.15, 0.3, 0.1, 0.2)), c, 0.5, 1),
  ratios_off = inp$priors[c("logalpha", "logbeta")] <- list(c(0, 0, 0)),
  ratios_tight = inp$priors[c("logalpha", "logbeta")] <- list(c(0, 1e-3)),
  sdb_phase = inp$phases$logsdb <- -1,
  sdc_fixed = { inp$phases$logsdc <- -1; inp$ini$logsdc <- log(0.05) },
  shared_sd = inp$mapsdi <- rep(1, length(inp$obsI)),
  shared_q = inp$mapq <- rep(1, length(inp$obsI)),
  effort = {
    inp$timeE <- as.numeric((s$first + 4):2022)
    inp$obsE <- as.numeric(tapply(s$F, floor(s$time), mean)[paste(inp$timeE)]) * rlnorm(length(inp$timeE), 7, 0.15)
  },
  two_knots = if (per_year > 1) inp$nseasons <- 2,
  robust_catch = { inp$robflagc <- 1; inp$obsC[7] <- 3 * inp$obsC[7] },
  robust_index = { inp$robflagi <- rep(1, length(inp$obsI)); inp$obsI[[1]][6] <- 4 * inp$obsI[[1]][6] },
  index_weights = inp$stdevfacI <- lapply(inp$obsI, function(own) runif(length(own), 0.6, 1.6)),
  late_catch = inp$obsC[inp$timeC < s$first + 3] <- NA,
  gaps = inp$obsC[sample(3:(length(inp$obsC) - 2), 2)] <- c(NA, 0),
  catch_weights = inp$stdevfacC <- ifelse(seq_along(inp$obsC) <= 9, 3, 1),
  iuse = inp$iuse <- sample(rep(c(FALSE, TRUE), c(3, length(unlist(inp$obsI)) - 3))),
  coarse = inp$dteuler <- sample(c(1 / 4, 1 / 8), 1),
  deterministic = inp$msytype <- "d",
  unsteadied = inp$stabilise <- 0,
  spin_up = inp$nspinup <- sample(c(10, 40, 80), 1),
  split = inp$sdfsplityear <- year,
  two_interim_years = inp$maninterval <- c(2025, 2026),
  checked = capture.output(inp <- suppressWarnings(spict::check.inp(inp, verbose = FALSE)))
)

given <- commandArgs(TRUE)
for (seed in as.integer(given[2]):as.integer(given[3])) {
  set.seed(seed)
  per_year <- sample(c(1, 1, 1, 1, 2, 4), 1)
  s <- simulated(per_year)
  inp <- s$inp
  q <- 10^runif(1, -3, 0)
  last_survey <- sample(c(2022, 2022, 2023), 1)
  inp$timeI <- lapply(seq_len(sample(c(1, 1, 2, 2, 5), 1)), function(index) {
    (s$first + sample(0:8, 1)):last_survey + round(runif(1, 0, 0.9), 2)
  })
  inp$obsI <- lapply(inp$timeI, function(time) q * approx(s$time, s$B, time)$y * rlnorm(length(time), 0, runif(1, 0.08, 0.3)))
  year <- sample((s$first + 8):2021, 1)
  at <- match(year, s$time)
  inp$priors <- list()
  for (setting in SETTINGS[sort(unique(c(sample(8, 1), sample(length(SETTINGS), sample(2:5, 1)))))]) eval(setting)
  saveRDS(inp, file.path(given[1], sprintf("mix_%d.rds", seed)))
}
