"""The global methods: each is a function of the histogram."""
