"""What a stream remembers between frames, and which stages each memory depends on."""
