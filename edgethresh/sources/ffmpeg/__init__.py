"""This package reads video files and network streams through PyAV."""
