"""The HTTP routes and the tuning page."""
