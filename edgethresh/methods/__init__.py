"""Each thresholding method: its declaration, and the code that runs it."""
