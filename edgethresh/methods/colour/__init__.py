"""The colour methods classify each pixel by its colour."""
