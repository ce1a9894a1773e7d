"""Kernels of the global methods: choosing pixels, counting them, and solving for a threshold."""
