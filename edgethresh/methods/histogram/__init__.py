"""The global methods compute a threshold from the histogram."""
