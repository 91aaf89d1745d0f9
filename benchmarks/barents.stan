// The model of config/assessments/barents_2014.yaml, in the coordinates that docs/method.md describes.
functions {
  // Approaches the bounds over a width of `soft`, and adds the log Jacobian.
  real within_lp(real x, real low, real high, real soft) {
    real under = log1p_exp((low - x) / soft);
    real over = log1p_exp((x - high) / soft);
    target += -under - over;
    return x + soft * (under - over);
  }
  // A logarithm below the knee, and the quantity itself above it.
  real log_above_knee_lp(real x, real knee) {
    real rise = log1p_exp(x);
    target += log_inv_logit(x) - log(rise);
    return log(knee * rise);
  }
}
data {
  int n_years;
  int n_indices;
  int n_values;
  vector[n_years] catches;
  int series[n_values];
  int year[n_values];
  vector[n_values] value;
}
transformed data {
  int first = min(year);
  vector[n_values] log_value = log(value);
  matrix[n_indices, n_values] averaging = rep_matrix(0, n_indices, n_values);
  vector[n_years] level_share;
  for (j in 1:n_values) averaging[series[j], j] = 1;
  for (i in 1:n_indices) averaging[i] = averaging[i] / sum(averaging[i]);
  for (t in 1:n_years) level_share[t] = fmin(1.0 * t / (first - 1), 1);
}
parameters {
  real free_K;
  real free_rate;
  real log_P0;
  real<lower=0> process_precision;
  vector[n_years] free_P;
  vector[n_indices] q_offset;
  vector<lower=0>[n_indices] precision;
}
transformed parameters {
  real log_K = within_lp(free_K, 0, log(10000), 0.2);
  real log_MSY = within_lp(log_above_knee_lp(free_rate, 0.1) + log_K - log(2), 0, log(1000), 0.2);
  real level = mean(free_P[(first - 1):]);
  vector[n_years + 1] log_P = append_row(log_P0, free_P + (log_above_knee_lp(level / 0.3, 0.3) - level) * level_share);
  vector[n_values] log_ratio = log_value - log_P[year] - (log_K - log(2));
  vector[n_indices] log_q = averaging * log_ratio + q_offset;
  for (i in 1:n_indices) log_q[i] = within_lp(log_q[i], -10, 1, 0.1);
}
model {
  vector[n_years] P = exp(log_P[:n_years]);
  vector[n_years] expected = P + (exp(log_MSY) * (P .* (2 - P)) - catches) * (2 * exp(-log_K));
  vector[n_indices] sigma = inv_sqrt(precision);
  for (t in 1:n_years) expected[t] = fmax(expected[t], 0.001);
  target += log_MSY + log_P0;  // their priors are on the natural scale
  target += normal_lpdf(log_K | 7.82, inv_sqrt(3)) + normal_lpdf(P[1] | 1.5, inv_sqrt(15));
  process_precision ~ gamma(0.1, 0.1);
  precision ~ gamma(4, 0.1125);
  target += normal_lpdf(log_P[2:] | log(expected), inv_sqrt(process_precision));
  target += normal_lpdf(log_ratio | log_q[series], sigma[series]);
}
generated quantities {
  real MSY = exp(log_MSY);
  real K = exp(log_K);
  vector[n_indices] q = exp(log_q);
  real last_P = exp(log_P[n_years + 1]);
}
