"""Vectors of walkers and their random numbers, for the compiled kernels."""
