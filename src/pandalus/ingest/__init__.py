"""Reading and checking a project's tables and texts, as its configs describe them."""
