"""This package owns what the tuning page changes: the settings, the lessons, and their history."""
