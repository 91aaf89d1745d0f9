"""Starting a project or a stock: from the examples, a spreadsheet, or another tool's files."""
