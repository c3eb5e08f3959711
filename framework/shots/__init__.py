"""Measured bit strings, packed 64 to a word, and the kernels that read and write them."""
