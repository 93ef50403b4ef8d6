"""What methods run on: the clock, the incumbent, options and compiled kernels.

``run`` is the place to start. ``jit`` explains kernels, and ``interrupts`` explains Ctrl-C.
"""
