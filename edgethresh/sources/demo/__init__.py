"""The demo is a drawn scene that stands in for a camera."""
