"""Looking after the records: backup, restore, tables, the audit trail and damage."""
