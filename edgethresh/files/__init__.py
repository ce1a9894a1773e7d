"""This package reads and writes picture files."""
