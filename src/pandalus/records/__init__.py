"""Making an index, with its errors, from hauls or logbooks. Nothing above this sees a record."""
