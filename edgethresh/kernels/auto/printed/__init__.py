"""`auto` for print: the page is flattened, and the outlines of its strokes are made truer."""
