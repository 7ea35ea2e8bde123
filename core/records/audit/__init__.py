"""The audit trail: who changed what, in lines that are chained by their checksums."""
