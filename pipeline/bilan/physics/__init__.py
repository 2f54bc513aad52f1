"""Formulas and numba kernels: numbers in, numbers out."""
