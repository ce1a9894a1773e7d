"""The serial output: the format of its lines, their timing, and the port."""
