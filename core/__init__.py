"""Analysis, file formats and records, with no Qt and no serial port."""
