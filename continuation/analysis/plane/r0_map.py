"""R0 at the points of a curve in the plane."""

import numpy as np

from continuation.analysis.plane.frame import Frame
from continuation.errors import EpifoldError
from continuation.solving import options, seeds
from continuation.solving.compiled.reproduction import reproduction_number
from continuation.solving.problem import pose
from continuation.solving.threshold.free_branch import DiseaseFreeBranch


class R0Map:
    """Follows the disease-free state from one call to the next, and searches where that fails."""

    def __init__(self, frame: Frame, free_branch: DiseaseFreeBranch) -> None:
        self._frame, self._matrices = frame, free_branch.reproduction.matrices
        self._states = free_branch.disease_free[:-1].copy()

    def __call__(self, values: np.ndarray) -> float:
        frame, problem = self._frame, self._frame.problem
        x = frame.move_to(np.append(self._states, values))
        for near in seeds.solve_from(problem, x):
            if seeds.prepare(problem, near) and problem.solver.start_is_stable_in_subspace:
                self._states = near[:-1]
                return reproduction_number(problem.solver, self._matrices, problem.solver.start.x)
        try:
            with pose(frame.model_at(values)) as other:
                free_branch = DiseaseFreeBranch(other, options.state_name(frame.model))
        except EpifoldError:
            return np.nan
        self._states = free_branch.disease_free[:-1].copy()
        return free_branch.reproduction.number
