"""The steps that take numbers from a mask, and those that say where the measured things are."""
