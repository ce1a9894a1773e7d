"""The local methods: each compares a pixel with a statistic of the window around it."""
