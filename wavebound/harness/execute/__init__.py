"""Making the runs of a study.

``performing`` turns one task into a row, and uses a ``sandbox`` for work that may hang or die.
``local`` and ``cluster`` spread many tasks over this machine or over a Dask cluster.
"""
