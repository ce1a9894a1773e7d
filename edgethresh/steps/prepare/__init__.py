"""What is done to the plane before the method."""
