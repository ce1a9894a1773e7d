"""Which pixels a global method counts."""
