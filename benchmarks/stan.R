# Rscript stan.R MODEL, in a folder with data.R. Writes each metric's draws, and the seconds that compiling and sampling took.
suppressMessages(library(rstan))
given <- read_rdump("data.R")
# Debian's BH package leaves Boost's headers where the system has them.
compiling <- system.time(model <- stan_model(commandArgs(TRUE)[1], boost_lib = "/usr/include"))
start <- function() list(
  free_K = runif(1, 7.3, 8.5), free_rate = runif(1, 0, 3), log_P0 = 0.4, process_precision = 25,
  free_P = runif(given$n_years, 1.2, 1.6) * pmin(seq_len(given$n_years) / 11, 1),
  q_offset = rep(0, given$n_indices), precision = rep(30, given$n_indices)
)
seconds <- c(compiling = compiling[["elapsed"]])
set.seed(1)
for (metric in c("dense_e", "diag_e")) {
  cost <- system.time(fit <- sampling(
    model, given, chains = 4, warmup = 1000, iter = 11000, seed = 1, init = start, refresh = 0, save_warmup = FALSE,
    pars = c("MSY", "K", "q", "last_P"), control = list(metric = metric, adapt_delta = 0.9)
  ))
  seconds[metric] <- sum(get_elapsed_time(fit))
  write.csv(as.matrix(fit), paste0(metric, ".csv"), row.names = FALSE)
}
write.csv(as.list(seconds), "seconds.csv", row.names = FALSE)
