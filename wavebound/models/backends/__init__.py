"""The back ends, which solve a ``Formulation``.

``cpsat`` and ``milp`` have the same four functions, so that a caller can take either module:
``solve``, ``search``, ``set_objective`` and ``fingerprint``. ``export`` writes a MILP to a file.
"""
