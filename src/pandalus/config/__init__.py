"""What a config may say, and reading its YAML."""
