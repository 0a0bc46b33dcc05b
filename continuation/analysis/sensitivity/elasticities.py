"""Exact elasticities, (p/y) dy/dp, of R0, of R0^c and of a state at equilibrium."""

from dataclasses import dataclass

import numpy as np

from continuation.analysis.sensitivity.quantities import critical_diagram, settled_equilibrium
from continuation.equations.derivatives import derivative
from continuation.equations.graph import DIRECTION, PARAMETER, STATE, variable
from continuation.equations.kernels import jacobian_kernel
from continuation.errors import InputError, NumericsError
from continuation.model.model import Model
from continuation.solving import options
from continuation.solving.conservation import find_totals, hold_totals
from continuation.solving.implicit import Linearisation, changes_totals
from continuation.solving.problem import Problem, pose
from continuation.solving.threshold.free_branch import DiseaseFreeBranch

TIE = 1e-9
TIED = (
    "two strains or patches tie for R0, which is the larger of their numbers and has no "
    "derivative there; move a parameter slightly"
)


@dataclass(frozen=True)
class Elasticities:
    """`indices` has one entry for each parameter."""

    value: float
    indices: np.ndarray
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def of_r0(model: Model) -> Elasticities:
    with pose(model) as problem:
        free_branch = DiseaseFreeBranch(problem, options.state_name(problem.model))
        reproduction, x = free_branch.reproduction, free_branch.disease_free
        number, matrices = reproduction.number, reproduction.matrices
        left, right = _perron_vectors(matrices.new_infections, matrices.transfers, number)
        uninfected = np.flatnonzero(problem.system.subspace)
        shifts = Linearisation(problem, x, uninfected).shifts()
        kernel, size = _change_kernel(free_branch), problem.size
        changes, indices = np.zeros((2, len(left), len(left))), []
        for k, value in enumerate(model.parameters.values()):
            direction = np.zeros(size + len(model.parameters))
            direction[uninfected], direction[size + k] = shifts[:, k], value
            problem.run(kernel, x, direction, changes.ravel())
            indices.append(left @ (changes[0] / number - changes[1]) @ right)
        return _finish(problem, x, number, np.array(indices))


def _perron_vectors(
    new: np.ndarray, transfers: np.ndarray, number: float
) -> tuple[np.ndarray, np.ndarray]:
    """v and w with F w = R0 V w and v V w = 1, so that dR0 = v (dF - R0 dV) w."""
    from scipy.linalg import eig

    if number == 0.0:
        raise InputError("R0 is 0 at these values, so it has no elasticities; set other values")
    values, lefts, rights = eig(np.linalg.solve(transfers.T, new.T).T, left=True)
    if np.count_nonzero(np.abs(values - number) < TIE * number) > 1:
        raise NumericsError(TIED)
    k = values.real.argmax()
    left, right = lefts[:, k].real, rights[:, k].real
    return left / (left @ right), np.linalg.solve(transfers, right)


def _change_kernel(free_branch: DiseaseFreeBranch) -> int:
    """For the change in F and V along a direction in the states, then the parameters."""
    problem, splits = free_branch.problem, free_branch.reproduction.decomposition.splits
    inputs = [variable(STATE, i) for i in range(problem.size)]
    inputs += [variable(PARAMETER, k) for k in range(len(problem.model.parameters))]
    along = {node: variable(DIRECTION, k) for k, node in enumerate(inputs)}
    roots = [new for new, _ in splits] + [transfers for _, transfers in splits]
    return jacobian_kernel("R0 change", derivative(roots, along), problem.infected.tolist())


def of_state(model: Model, state: str) -> Elasticities:
    chosen, remarks = settled_equilibrium(model)
    if chosen.kind == "disease_free":
        raise InputError(
            f"of: there is no endemic state at these values, so {state} has no elasticities "
            "there; raise the transmission with --set, or use --of r0"
        )
    if chosen.state[state] == 0.0:
        raise InputError(f"of: {state} is 0 at the equilibrium, so it has no elasticities")
    with pose(model) as problem:
        x = np.array([*chosen.state.values(), problem.value])
        shifts = _linearise(problem, x).shifts()[problem.vector_field.states[state]]
        problem.notes += remarks
        return _finish(problem, x, chosen.state[state], shifts / chosen.state[state])


def of_critical_r0(model: Model, vary: str) -> Elasticities:
    """R0^c is R0 at a fold, so it moves both with R0 itself and with the fold's place."""
    found, critical = critical_diagram(model, vary)
    folds = [fold for fold in found.folds if abs((fold.r0 or 0.0) - critical) <= TIE * critical]
    if not folds or folds[0].corner:
        raise NumericsError(
            f"R0^c = {critical:.6g} is not at a smooth fold in {vary}, so it has no exact "
            "elasticities; use --samples"
        )
    at_fold = model.with_parameters(**{vary: folds[0].parameter})
    direct = of_r0(at_fold).indices
    with pose(at_fold) as problem:
        x = np.array([*folds[0].state.values(), problem.value])
        varied = problem.vector_field.parameters[vary]
        indices = direct + direct[varied] * _linearise(problem, x).fold_shifts(varied)
        indices[varied] = 0.0
        problem.warnings += found.warnings
        return _finish(problem, x, critical, indices)


def _linearise(problem: Problem, x: np.ndarray) -> Linearisation:
    hold_totals(problem, find_totals(problem, for_any_value=False).always)
    return Linearisation(problem, x, np.arange(problem.size))


def _finish(problem: Problem, x: np.ndarray, value: float, indices: np.ndarray) -> Elasticities:
    names = np.array(list(problem.model.parameters))
    breaking = changes_totals(problem, x)
    if breaking.any():
        problem.note(
            f"No elasticity is given for {', '.join(names[breaking])}: a change in one of these "
            "alone alters what the model conserves."
        )
    indices = np.where(breaking, np.nan, indices) + 0.0
    return Elasticities(value, indices, (*problem.notes,), (*problem.warnings,))
