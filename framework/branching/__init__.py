"""Circuits in which no paths meet: one description, and all that derives from it."""
