"""The `edgethresh` command."""
