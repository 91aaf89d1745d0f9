"""Reading and checking an assessment's config and table."""
