"""The general reader of signals in a table, as text or in a workbook."""
