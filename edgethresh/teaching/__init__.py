"""From examples to a recipe."""
