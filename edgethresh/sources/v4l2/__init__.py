"""Cameras behind the kernel's Video4Linux2 interface."""
