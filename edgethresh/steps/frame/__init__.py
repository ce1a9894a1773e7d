"""The steps that say how the working picture lies in the camera's frame."""
