"""The release number, printed on reports and stored with records."""

VERSION = "1.0.0"
