"""The kernels of `auto` for print, which flatten the page and refine the outlines of its strokes."""
