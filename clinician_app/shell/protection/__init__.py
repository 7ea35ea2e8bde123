"""Protected records: turning protection on, signing in, users, and the idle lock."""
