"""What a study keeps in the records. Its statistics are elsewhere."""
