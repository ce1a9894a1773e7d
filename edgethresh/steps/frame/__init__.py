"""Steps on the whole frame, before it has a plane."""
