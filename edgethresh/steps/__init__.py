"""What comes before and after a method: one file each."""
