"""Compare a diagram's folds with the exact ones, and trace the branches of any that it lacks."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from continuation import tolerances
from continuation.advice import option
from continuation.diagnostics import Code, warning
from continuation.results.diagram import Diagram, Fold
from continuation.solving.algebra.certificate import certificate, enclosure_of
from continuation.solving.problem import Problem


def certified(
    problem: Problem, found: Diagram, seconds: float, again: Callable[[np.ndarray], Diagram]
) -> Diagram:
    """Return the diagram with its folds certified, or with the reason why they are not.

    `again` takes the diagram with more seeds.
    """
    if found.window is None or found.outbreaks:
        return uncertified(found, "the model has no isolated equilibria")
    exact = certificate(problem, seconds, found.window)
    if exact.reason:
        return uncertified(found, exact.reason)
    if _paired(problem, found, exact.boxes)[1] and exact.seeds:
        first, found = found, again(np.array(exact.seeds))
        if found.window != first.window:
            # The new folds have widened the automatic window.
            exact = certificate(problem, seconds, found.window)
    folds, missing = _paired(problem, found, exact.boxes)
    found = replace(found, folds=tuple(folds))
    if missing:
        places = ", ".join(f"{box[-1, 0]:.15g}" for box in missing)
        text = f"the exact equations have a fold at {found.vary} = {places}, which was not traced"
        advice = f"A narrow {option('range')} round it may show it."
        missed = warning(Code.FOLD_NOT_TRACED, f"{text[0].upper()}{text[1:]}. {advice}")
        return uncertified(found._with(missed), text)
    if exact.reason or any(each.enclosure is None for each in folds):
        return uncertified(found, exact.reason or "a traced fold has no exact counterpart")
    return replace(found, certified=True)


def uncertified(found: Diagram, reason: str) -> Diagram:
    return replace(found, certified=False, reason=reason)


def _paired(
    problem: Problem, found: Diagram, boxes: list[np.ndarray]
) -> tuple[list[Fold], list[np.ndarray]]:
    """Return the folds, made exact where they have a box; and the boxes that are left."""
    folds, left = [], list(boxes)
    shares = np.append(np.full(problem.size, tolerances.FOLD_STATE), tolerances.FORMULA)
    for fold in found.folds:
        x = np.array([*fold.state.values(), fold.parameter])
        allowed = shares * (np.abs(x) + problem.limits.floor) + tolerances.TINY
        misses = [np.max(np.abs(box[:, 0] - x) / allowed) for box in left]
        if min(misses, default=np.inf) <= 1.0:
            box = left.pop(int(np.argmin(misses)))
            x, bounds = box.mean(axis=1), enclosure_of(problem, box)
            fold = replace(fold, parameter=x.item(-1), state=problem.state_of(x), enclosure=bounds)
        folds.append(fold)
    return folds, left
