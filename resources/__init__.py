"""Reference tables, the theme and icons."""
