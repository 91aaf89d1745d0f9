"""Vector figures in one style."""
