"""`auto` with a hint. All is in terms of bright things: for dark ones the planes are of the negative."""
