"""Damage: finding it, naming it, and removing it with the least loss."""
