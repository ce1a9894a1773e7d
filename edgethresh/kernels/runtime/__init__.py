"""What kernels run on: the compiler, its cache, threads and scratch memory."""
