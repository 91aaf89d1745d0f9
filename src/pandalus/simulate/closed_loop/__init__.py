"""Testing a harvest rule in closed loop. `truth.py` alone knows the stock, and hands the rules only data."""
