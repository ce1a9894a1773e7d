"""What is done to the mask after the method."""
