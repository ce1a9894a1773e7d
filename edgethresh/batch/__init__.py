"""Work on files: convert, compare, score and average."""
