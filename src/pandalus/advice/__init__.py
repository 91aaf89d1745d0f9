"""Stock status, projections and the rules that give advice."""
