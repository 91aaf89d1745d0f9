# Gives the advice of ICES's rule in SPiCT, with Schaefer's curve, for each line that it reads: the catches, then the
# index, as numbers. It prints NA where the fit does not converge.
suppressWarnings(suppressMessages(library(spict)))
advice <- function(numbers) {
  series <- matrix(numbers, ncol = 2)
  years <- 1980 + seq_len(nrow(series))
  fished <- series[, 1] > 0
  seen <- !is.na(series[, 2])
  fit <- fit.spict(verbose = FALSE, list(
    # A closed year has a tiny catch, since SPiCT would spread the year before over a zero.
    obsC = ifelse(fished, series[, 1], 0.001 * mean(series[, 1])), timeC = years,
    obsI = series[seen, 2], timeI = years[seen], dteuler = 1 / 4, getReportCovariance = FALSE,
    ini = list(logn = log(2)), phases = list(logn = -1), maninterval = max(years) + 1:2
  ))
  if (fit$opt$convergence != 0 || !fit$pdHess) return(NA)
  get.TAC(fit, breakpointB = 0.5, limitB = 0.3, fractiles = list(catch = 0.35), verbose = FALSE)
}
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  capture.output(found <- tryCatch(suppressWarnings(advice(scan(text = line, quiet = TRUE))), error = function(failure) NA))
  cat("advice", found, "\n")
  flush(stdout())
}
