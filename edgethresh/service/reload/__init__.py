"""This package reloads and saves the settings that change while the service runs."""
