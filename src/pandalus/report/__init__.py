"""The PDF reports. They format what the tables hold and estimate nothing."""
