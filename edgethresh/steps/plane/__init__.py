"""From the frame to the 8-bit plane that a method sees."""
