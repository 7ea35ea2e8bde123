"""From marks to results: each site's summary, transit by segment, and heart timing."""
