"""A site's pressure wave: its usable beats, their average, its scale in mmHg and its landmarks."""
