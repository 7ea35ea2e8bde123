"""The Results screen, and the findings in words that it shares with the report."""
