"""Array operations, filters, file writing and progress, which every stage uses."""
