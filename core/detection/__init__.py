"""Finds marks in signals: R peaks, upstrokes, feet, heart sounds and the dicrotic notch."""
