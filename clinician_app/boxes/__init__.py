"""Choosing a box, learning an unknown one, and describing and checking its sensors."""
