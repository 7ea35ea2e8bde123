"""Protected records: users with passwords and roles, and encryption by SQLCipher."""
