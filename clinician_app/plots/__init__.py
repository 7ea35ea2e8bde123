"""What the interactive plots share. Only `envelope`, which paper uses too, needs no pyqtgraph."""
