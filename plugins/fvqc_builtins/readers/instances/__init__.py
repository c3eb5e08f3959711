"""The public instance formats: OR-Library, UflLib and TSPLIB."""
