"""Fast summation: expansions far from the tiles, and the exact kernels near them."""
