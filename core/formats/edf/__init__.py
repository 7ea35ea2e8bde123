"""Reading EDF, EDF+ and BDF."""
