"""The paper that a report can be laid out for."""

PAPERS_MM = {"a4": (210.0, 297.0), "letter": (215.9, 279.4)}
