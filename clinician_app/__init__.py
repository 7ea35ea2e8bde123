"""Everything a person sees: the window, the report and the command line."""
