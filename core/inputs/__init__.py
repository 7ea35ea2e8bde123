"""The arguments of `analyze`: a recording, its subject, settings and corrections."""
