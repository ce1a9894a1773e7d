"""Numba kernels: arrays and scalars in, results into buffers that the caller owns."""
