"""A variant's model: that of its parent, with the user's additions."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from wavebound.framework.methods import Method
from wavebound.framework.problem import Problem
from wavebound.models.backends import milp
from wavebound.models.formulation import Formulation
from wavebound.plugins import shared_flows
from wavebound.problems.base import Instance
from wavebound.problems.copying import as_parent, editable_copy
from wavebound.problems.errors import InputError
from wavebound.problems.rwa import RWA
from wavebound.problems.user_fields import is_ours
from wavebound.runtime.cutoff import call_until_over
from wavebound.runtime.libraries import cp_model
from wavebound.runtime.run import Run

InstanceT = TypeVar("InstanceT", bound=Instance)
# Adds a variant's rules to its parent's model, and returns its objective if it has its own.
Extension = Callable[[InstanceT, Formulation], object]


@dataclass(frozen=True)
class Extended(Formulation):
    """A built-in model to which one or more variants have added.

    Attributes:
        inherited: The number of native constraints that are the built-in model's. They come first.
        plain: The built-in model's own ``decode``, with its variables.
    """

    inherited: int
    plain: Formulation


def extended_model(
    model: Method, parent: Problem, extend: Extension[InstanceT], has_own_objective: bool
) -> Method:
    """Make the variant's method from the parent's model and the user's additions.

    The parent's symmetry breaks are always left out, whatever ``symmetry`` says, since the
    variant's rules may tell wavelengths or ports apart.
    """

    def build(
        instance: InstanceT, run: Run, symmetry: bool = False, palette: int | None = None
    ) -> Formulation:
        """The parent's model without its symmetry breaks, and the variant's additions."""
        # A user's model may read the palette, so it must see the variant's and not the parent's.
        modeled = instance if parent.origin else as_parent(instance, parent.kind)
        parent_run = run.sub(as_parent(instance, parent.kind))
        palette = palette or getattr(instance, "palette", None)
        built = model.call(modeled, parent_run, {}, symmetry=False, palette=palette)
        if _is_built_in(model):
            built = Extended(**vars(built), inherited=_constraint_count(built), plain=built)
        objective = call_until_over(lambda: extend(editable_copy(instance), built), run)
        if has_own_objective:
            if objective is None:
                raise InputError(
                    f"{instance.problem}: its {model.name} must return the new objective"
                )
            built = dataclasses.replace(built, objective=objective)
        if isinstance(instance, RWA) and isinstance(built, Extended) and "flow" in built.variables:
            decode = shared_flows.decoder(instance, built.plain, built.objective)
            built = dataclasses.replace(built, decode=decode)
        return built

    return Method(model.name, build, backend=model.backend)


def _constraint_count(built: Formulation) -> int:
    """Count the native constraints that a model has so far."""
    if isinstance(built.model, cp_model.CpModel):
        return len(built.model.proto.constraints)
    return len(milp.rows(built.model))


def _is_built_in(model: Method) -> bool:
    return is_ours(model.function) and model.function.__module__ != __name__
