"""The steps that filter the mask after the method has made it."""
