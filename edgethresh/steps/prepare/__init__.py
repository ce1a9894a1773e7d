"""The steps that filter the plane before the method sees it."""
