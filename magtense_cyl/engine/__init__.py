"""Validation, the compiled kernels and all that is computed with them."""
