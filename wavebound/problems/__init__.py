"""What each problem is: its instance, its solution, its objective and its checker.

Start with ``base``, which defines ``Instance`` and ``Solution``, and ``networked``, which adds a
network with paths or requests. Each family then has one module: ``pls``, ``slr``, ``coloring``,
``fibers``, ``rwa`` and ``rsa``. A problem's checker is its method ``score``.

Every verdict rests on this package, so it uses no solver and imports nothing else of wavebound.
"""
