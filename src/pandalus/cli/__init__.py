"""The `pandalus` command."""
