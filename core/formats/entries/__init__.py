"""Tables of values that people enter: subjects, and cuff readings."""
