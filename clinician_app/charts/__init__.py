"""Charts drawn with QPainter, each written once for both the screen and the page."""
