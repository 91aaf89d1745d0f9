"""Statistics of Markov chains, on plain arrays shaped (chain, draw)."""
