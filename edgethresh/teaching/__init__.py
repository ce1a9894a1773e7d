"""Teaching fits a recipe to labelled example pictures."""
