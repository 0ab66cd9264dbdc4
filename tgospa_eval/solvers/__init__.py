"""The solvers, as typed objects that carry each method's options. Pass one as `solver=`."""

from ._base import Solver
from ._exact.auto import Auto
from ._exact.lp import LP
from ._exact.milp import MILP
from ._published.admm import ADMM
from ._published.heuristic import Heuristic
from ._published.sinkhorn import Sinkhorn
from ._published.solution_path import SolutionPath
from ._published.subgradient import Subgradient

__all__ = ["ADMM", "LP", "MILP", "Auto", "Heuristic", "Sinkhorn", "SolutionPath", "Solver", "Subgradient"]
