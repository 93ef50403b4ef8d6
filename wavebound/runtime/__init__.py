"""What methods run on: the clock, the incumbent, options and compiled kernels."""
