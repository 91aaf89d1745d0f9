"""What a config and its table make: an assessment, a comparison, an evaluation, and the project that holds them."""
