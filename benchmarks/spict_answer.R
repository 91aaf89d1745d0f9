# Fits one input list in SPiCT, and prints its answer and its CPU seconds as a row of CSV.
# Some lists abort R, so each has a process of its own. Rscript benchmarks/spict_answer.R FILE
suppressWarnings(suppressMessages(library(spict)))
quietly <- function(work) {
  capture.output(result <- suppressWarnings(work))
  result
}
given <- readRDS(commandArgs(TRUE)[1])
began <- sum(proc.time()[1:2])
fit <- quietly(fit.spict(given, verbose = FALSE))
inp <- fit$inp
year_starts <- if (inp$dtc[1] == 1) inp$timeC[1] %% 1 else 0
end <- ceiling(max(inp$timeC + inp$dtc) - year_starts - 1e-6) + year_starts
is_filled_in <- !"maninterval" %in% head(names(given), match("nobsC", names(given), length(given)))
interval <- if (is_filled_in && inp$maninterval[1] == ceiling(inp$timerange[2])) end + 1:2
advice <- tryCatch(error = function(failure) NA, quietly(get.TAC(
  fit, maninterval = interval, maneval = interval[2], breakpointB = 0.5, limitB = 0.3, fractiles = list(catch = 0.35), verbose = FALSE
)))
seconds <- sum(proc.time()[1:2]) - began
reported <- function(name) exp(unname(fit$value[names(fit$value) == name]))
last <- max(which(inp$time <= end + 1e-6))
write.csv(row.names = FALSE, data.frame(
  last_year = floor(end - 1 + 1e-6), b_ratio = reported("logBBmsy")[last],
  f_ratio = mean(reported("logFFmsy")[last - seq_len(round(1 / inp$dteuler))]), msy = reported("logMSY"),
  advice = advice, seconds = seconds, converged = fit$opt$convergence == 0 && fit$pdHess
))
