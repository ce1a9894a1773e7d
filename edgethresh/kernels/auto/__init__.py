"""The stages of `auto`, which `methods/auto.py` runs in order. docs/auto.md explains the method."""
