"""This package declares, parses and validates settings. It loads no NumPy."""
