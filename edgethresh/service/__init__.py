"""The capture loop and what keeps it running."""
