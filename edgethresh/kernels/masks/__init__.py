"""Kernels that read or clean a finished mask."""
