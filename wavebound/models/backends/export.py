"""Writing a PuLP model for another solver, with the problem's own objective and direction."""

from pathlib import Path

from wavebound.models.backends import milp
from wavebound.models.formulation import Formulation
from wavebound.runtime import files
from wavebound.runtime.libraries import highspy, pulp
from wavebound.solvers import highs_job


def write(built: Formulation, maximize: bool, path: files.PathLike) -> None:
    model = built.model
    model.setObjective(built.objective)
    with files.replacing(path) as scratch:
        if Path(path).suffix.lower() == ".lp":
            if not milp.rows(model):  # GLPK refuses an LP file without rows
                model.addConstraint(model.add_variable("nothing", 0, 1) <= 0)
            model.sense = pulp.LpMaximize if maximize else pulp.LpMinimize
            model.writeLP(str(scratch))
            return
        # HiGHS writes the OBJSENSE section where other solvers expect it.
        program, column = milp.matrix(built)
        highs = highs_job.load(program.job())
        for name, j in column.items():
            highs.passColName(j, name)
        if maximize:
            highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        if highs.writeModel(str(scratch)) == highspy.HighsStatus.kError:
            raise OSError("HiGHS could not write the model")
