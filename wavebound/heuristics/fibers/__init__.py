"""Heuristics for fibers and conversions.

The paths are given, and each fiber carries ``capacity`` wavelengths. Where the paths do not fit on
the least number of fibers, a solution adds fibers or lets paths convert their wavelength.

``passes``, ``greedy`` and ``trade_off`` follow the paper of Farrell, Huang, Iwen, Wang, Zheng and
Zhang, whose sections and algorithms they cite. ``search`` and ``clusters`` are local searches.
"""
