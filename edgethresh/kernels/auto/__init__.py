"""The kernels of `auto`, which `methods/auto` runs. docs/auto.md explains the method and its terms."""
