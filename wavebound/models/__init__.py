"""Exact formulations, and the two solver back ends that run them.

``cpsat`` and ``milp`` each have a module for each family of problems. Its ``build`` function
states a model and returns it as a ``Formulation``, which a module of ``backends`` then solves.

The builders share these parameters:

- ``symmetry=False`` leaves out whatever assumes that wavelengths, ports or requests are
  interchangeable, since a user's constraint may tell them apart.
- ``palette`` is the number of wavelengths, slots or rounds that the model may use. By default it
  is what a known solution uses, so that the model holds an optimum.
- ``spare`` adds to that default, to leave room for a user's constraints.
"""
