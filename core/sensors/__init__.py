"""What sensors do to a signal: describing it, undoing it, and measuring it in a check."""
