"""The Study window and its PDF. Importing this package loads no Qt."""
