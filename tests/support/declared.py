"""The built-in problems."""

from wavebound.catalog import declarations

PROBLEMS = [problem.name for problem in declarations.BUILT_IN]


def cheap_bound(instance):
    return declarations.of(instance).bound(instance)
