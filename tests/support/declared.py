"""The built-in problems."""

from wavebound.problems import declaration

PROBLEMS = [problem.name for problem in declaration.built_in()]


def cheap_bound(instance):
    return declaration.of(instance).bound(instance)
