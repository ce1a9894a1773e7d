"""The steps that reduce the working picture to one plane."""
