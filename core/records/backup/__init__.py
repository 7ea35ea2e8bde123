"""Backing the records up, and putting a backup in their place."""
