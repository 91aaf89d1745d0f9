"""Our figures beside published ones, and runs beside each other."""
