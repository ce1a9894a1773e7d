"""This package serves the HTTP routes and the tuning page."""
