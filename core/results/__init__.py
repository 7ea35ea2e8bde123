"""What an analysis holds, the catalogue that describes it, and its JSON."""
