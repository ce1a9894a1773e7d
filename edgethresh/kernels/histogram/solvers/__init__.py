"""The loops of the global methods.

Each takes 256 counts with at least two occupied levels, unless it says otherwise. Sums are float64:
exact for any picture, and safe from overflow for any histogram.
"""
