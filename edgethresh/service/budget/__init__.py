"""Keeping each frame within its time."""
