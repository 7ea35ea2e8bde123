"""The main window and what surrounds the screens: menus, settings, files and records."""
