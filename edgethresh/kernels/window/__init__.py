"""Kernels of the local methods."""
