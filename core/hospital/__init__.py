"""What a hospital's worklist says, and how a report is filed under it. No network here."""
