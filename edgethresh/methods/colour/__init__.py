"""The methods that decide by a pixel's colour."""
