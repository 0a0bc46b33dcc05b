"""One-parameter diagrams and a fold curve, beside each peer."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import continuation as ct
from benchmarks import auto, other_peers, ours
from benchmarks.auto_diagram import AutoDiagram, marginal
from benchmarks.measure import REPEATS, Row, agrees, best, best_in_turns, require
from continuation.engine.records import Solver

CASES = {
    "limited_backward": "imbusi_limited_treatment",
    "saturated_treatment": "saturated_treatment",
}
AUTO = "AUTO-07p"
_POINTS = 10_000
_QUICK_REPEATS, _TURNS = 200, 30


def _count(result: ct.Diagram) -> int:
    return sum(len(branch) for branch in result.branches if branch.kind == "endemic")


def diagrams(folder: Path) -> Iterator[Row]:
    for case, name in CASES.items():
        model = ct.load_model(name)
        result = ours.diagram(model)
        if auto.is_installed():
            yield from _beside_auto(case, result, folder / case)
        default = 1e6 * ours.per_point(
            partial(ours.diagram, model), ours.is_endemic, _QUICK_REPEATS
        )
        work = f"Per point, {case}"
        yield Row(work, default, 1e6 * other_peers.scipy_per_point(result), "µs", other_peers.SCIPY)
        if other_peers.has_jaxcont():
            yield Row(work, default, 1e6 * other_peers.jaxcont_per_point(result), "µs", "jaxcont")


def _beside_auto(case: str, result: ct.Diagram, folder: Path) -> Iterator[Row]:
    model, peer = result.model, AutoDiagram(auto.Auto(result.model, ["beta"], folder), result)
    step = peer.largest_step()
    fine_step = step * min(len(peer.endemic(step).table) / _POINTS, 0.25)
    fine = peer.fastest(fine_step, 1)
    max_step = 0.01 * _count(ours.diagram(model, max_step=0.01)) / len(fine.table)
    default, dense = partial(ours.diagram, model), partial(ours.diagram, model, max_step=max_step)
    require(agrees(dense().folds[0].parameter, fine.values(auto.FOLD)[0]), "a fine step's fold")
    sides: list[Callable[[], float]] = [
        lambda: peer.disease_free().seconds,
        lambda: peer.fastest(step, 2).seconds,
        lambda: peer.fastest(fine_step, 1).seconds,
        lambda: ours.per_point(default, ours.is_endemic, 15),
        lambda: ours.per_point(dense, ours.is_endemic, 2),
        lambda: best(default, 15),
    ]
    first_run, coarse_run, fine_run, by_default, matched, whole = best_in_turns(sides, _TURNS)
    theirs = 1e6 * (fine_run - coarse_run) / (len(fine.table) - len(peer.endemic(step).table))
    yield Row(f"Per point, {case}", 1e6 * by_default, theirs, "µs", AUTO, 10)
    yield Row(f"Per point, as many as AUTO, {case}", 1e6 * matched, theirs, "µs", AUTO, 10)
    target = 20 if case == "limited_backward" else None
    both_runs = 1e3 * (first_run + coarse_run)
    yield Row(f"Whole diagram, {case}", 1e3 * whole, both_runs, "ms", AUTO, target)


def more_points(folder: Path) -> Iterator[Row]:
    model = ct.load_model(CASES["limited_backward"])
    few, many = (partial(ours.diagram, model, max_step=step) for step in (1e-2, 1e-3))
    factor = 10 * _count(few()) / _count(many())
    work = "10 times the points"
    yield Row(work, 1e3 * factor * best(many), 1e3 * best(few), "ms", "a tenth of them", 12, True)


def fold_curve(folder: Path) -> Iterator[Row]:
    if not auto.is_installed():
        return
    for case, name in CASES.items():
        model = ct.load_model(name)
        start = model.parameters["alpha"]
        plane = partial(ct.plane, model, ("beta", "alpha"), range=(0, 1), range2=(start, 2 * start))
        (curve,) = [each for each in plane().curves if each.kind == "fold"]

        def is_fold(solver: Solver, states: int = len(model.states)) -> bool:
            return solver.system.size == 2 * states + 1

        peer = AutoDiagram(
            auto.Auto(model, ["beta", "alpha"], folder / f"fold_{case}"), ours.diagram(model)
        )
        step = peer.largest_step()
        label = peer.endemic(step).labels(auto.FOLD)[0]
        peer.auto.keep_for_restart()
        runs = [_auto_fold_curve(peer, label, 2 * start, abs(step) / finer) for finer in (30, 3000)]
        end = curve["beta"][np.argmax(curve["alpha"])]
        require(all(agrees(run.table[-1, 3], end) for run in runs), "the fold curve's end")
        ours_per_point = ours.per_point(plane, is_fold, REPEATS)
        yield Row(
            f"Fold curve per point, {case}",
            1e6 * ours_per_point,
            1e6 * marginal(*runs),
            "µs",
            AUTO,
            3,
        )


def _auto_fold_curve(peer: AutoDiagram, label: int, alpha: float, step: float) -> auto.Run:
    slot = auto.slot(peer.ours.model, "alpha")

    def run(signed: float, points: int) -> auto.Run:
        stop = {"UZSTOP": {slot: alpha}}
        return peer.auto.run(["beta", "alpha"], signed, IRS=label, ISW=2, NMX=points, **stop)

    probe = run(step, 3).table
    step *= np.sign(probe[-1, -1] - probe[0, -1])
    return min((run(step, 1_000_000) for _ in range(3)), key=lambda each: each.seconds)
