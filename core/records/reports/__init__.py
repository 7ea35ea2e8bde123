"""Issued reports: keeping them, their status, and their way to an archive."""
