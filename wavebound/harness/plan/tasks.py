"""The task: all that a process needs to know to make one run."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass

from wavebound.catalog import declarations
from wavebound.harness.plan.methods import StudyMethod
from wavebound.harness.plan.shipping import PackedInstance
from wavebound.harness.results.rows import JsonObject
from wavebound.plugins import fingerprints, sources
from wavebound.problems.base import Instance, Solution


@dataclass(frozen=True)
class Task:
    """One method on one instance with one seed. It can be pickled, even for a user's problem.

    Attributes:
        time_limit: In seconds. It may be infinite.
        planted: A planted solution, which is checked in place of running a method.
        plugin_hash: The hash of the user's class that checks the instance, or "" for our classes.
    """

    instance: Instance
    method: StudyMethod
    seed: int
    time_limit: float
    planted: Solution | None = None
    plugin_hash: str = ""

    @property
    def method_hash(self) -> str:
        """A hash of what the outcome depends on, beside the instance's digest, seed and limit."""
        method_hash = self.method.digest + self.plugin_hash
        if self.method.users_heuristic is not None:
            # It may read fields that the digest leaves out, such as the lengths of links.
            method_hash += fingerprints.of_unhashed(self.instance)
        return method_hash

    def __reduce__(self) -> tuple[Callable[..., "Task"], tuple[object, ...]]:
        """Pickle a user's problem along with the task, since the other process may not know it."""
        if declarations.of(self.instance).origin is None:
            return Task, tuple(vars(self).values())
        planted = None if self.planted is None else self.planted.to_dict()
        packed = _PackedTask(
            instance=PackedInstance.of(self.instance),
            method=sources.pickled(self.method),
            seed=self.seed,
            time_limit=self.time_limit,
            planted=planted,
            plugin_hash=self.plugin_hash,
        )
        return _PackedTask.unpack, (packed,)


@dataclass(frozen=True)
class _PackedTask:
    """A task on a user's problem. Whatever may refer to that problem waits until it is declared."""

    instance: PackedInstance
    method: bytes
    seed: int
    time_limit: float
    planted: JsonObject | None
    plugin_hash: str

    def unpack(self) -> Task:
        instance = self.instance.unpack()  # this declares the problem
        method = pickle.loads(self.method)
        planted = None if self.planted is None else instance.solution_from(self.planted)
        return Task(instance, method, self.seed, self.time_limit, planted, self.plugin_hash)
