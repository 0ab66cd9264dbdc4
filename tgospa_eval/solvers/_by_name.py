"""Solvers by name."""

from .._hints import nearest
from ._base import Solver
from ._exact.auto import Auto
from ._exact.lp import LP
from ._exact.milp import MILP
from ._published.admm import ADMM
from ._published.heuristic import Heuristic
from ._published.sinkhorn import Sinkhorn
from ._published.solution_path import SolutionPath
from ._published.subgradient import Subgradient

SOLVERS: dict[str, type[Solver]] = {
    solver.name: solver for solver in (Auto, LP, MILP, Sinkhorn, Subgradient, ADMM, Heuristic, SolutionPath)
}


def resolve_solver(solver: str | Solver) -> Solver:
    if isinstance(solver, Solver):
        return solver
    if not isinstance(solver, str) or solver.lower() not in SOLVERS:
        raise ValueError(
            f"unknown solver {solver!r}{nearest(solver, SOLVERS)}; choose from {', '.join(SOLVERS)}"
        )
    return SOLVERS[solver.lower()]()
