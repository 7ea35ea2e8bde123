"""The release number, printed on reports and stored with records."""

VERSION = "1.1.0"
