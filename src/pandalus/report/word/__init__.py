"""A document as a Word file that can be edited: with styles, fields, tables and equations of Word's own."""
