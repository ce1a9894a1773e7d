"""A drawn scene that stands in for a camera."""
