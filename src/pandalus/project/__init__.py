"""Stock status, retrospectives and projections."""
