"""Writing a PuLP model for another solver, with the problem's own objective and direction."""

from pathlib import Path

from wavebound.models.backends import milp
from wavebound.models.formulation import Formulation
from wavebound.runtime import files
from wavebound.runtime.libraries import highspy, pulp
from wavebound.solvers import highs_job


def write(built: Formulation, maximize: bool, path: files.PathLike) -> None:
    """Write the model in LP format if the name ends in ``.lp``, and otherwise in MPS format."""
    built.model.setObjective(built.objective)
    with files.replacing(path) as scratch:
        if Path(path).suffix.lower() == ".lp":
            _write_lp(built, maximize, str(scratch))
        else:
            _write_mps(built, maximize, str(scratch))


def _write_lp(built: Formulation, maximize: bool, path: str) -> None:
    model = built.model
    if not milp.rows(model):  # GLPK refuses an LP file without rows
        model.addConstraint(model.add_variable("nothing", 0, 1) <= 0)
    model.sense = pulp.LpMaximize if maximize else pulp.LpMinimize
    model.writeLP(path)


def _write_mps(built: Formulation, maximize: bool, path: str) -> None:
    """Write through HiGHS, which puts the OBJSENSE section where other solvers expect it."""
    program, columns = milp.matrix(built)
    highs = highs_job.load(program.job({}))
    for name, column in columns.items():
        highs.passColName(column, name)
    if maximize:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if highs.writeModel(path) == highspy.HighsStatus.kError:
        raise OSError("HiGHS could not write the model")
