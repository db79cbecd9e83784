"""Arrays in, arrays out: the only caller of the Fortran, and the scheduler."""
