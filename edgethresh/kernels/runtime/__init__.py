"""This package gives kernels their compiler, compile cache, threads and scratch memory."""
