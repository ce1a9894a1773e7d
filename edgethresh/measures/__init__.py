"""The numbers that can be taken from a mask: one file each."""
