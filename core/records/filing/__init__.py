"""Changes to whole visits, each made in one step that can be undone."""
