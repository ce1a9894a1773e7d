"""This package converts, compares, scores and averages picture files."""
