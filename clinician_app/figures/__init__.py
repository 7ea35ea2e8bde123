"""The figures and sentences that the screens and the report both show. No Qt here."""
