"""The Circulation view: what the fitted model shows, set apart from what was measured."""
