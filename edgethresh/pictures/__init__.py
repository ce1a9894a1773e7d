"""The picture types that every stage shares: checked arrays, YUV frames and the ranges of deep input."""
