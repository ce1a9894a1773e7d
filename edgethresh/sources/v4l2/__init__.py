"""This package reads cameras through Linux's Video4Linux2 interface."""
