"""Settings that change while the service runs: read from their files, and saved to them."""
