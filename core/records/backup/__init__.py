"""Backing the records up, and putting a backup in their place."""

from core.records.folder import check_not_records

__all__ = ["check_not_records"]
