"""What the reports say, picked from the tables. The templates only put it into words."""
