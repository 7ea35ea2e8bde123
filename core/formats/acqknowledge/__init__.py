"""The files of AcqKnowledge and Biopac Student Lab."""
