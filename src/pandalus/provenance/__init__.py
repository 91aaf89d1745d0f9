"""What each result was made from: its code, its receipt and the record that a report carries."""
