"""The local methods compare each pixel with a statistic of the window around it."""
