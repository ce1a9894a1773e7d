"""How a setting is declared, read and checked. Loads no NumPy."""
