"""A model of one's own, as EpiModel's `dcm` solves it."""

from collections.abc import Callable

from continuation.equations.graph import ONE
from continuation.readers.code.calls import matched
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.r.vectors import collected, entries, listed
from continuation.readers.code.values import Array, Items, Pairs, Solve, Unreadable, Value

_HOW_IT_IS_SOLVED = frozenset(["nsteps", "dt", "odemethod", "dede", "verbose", "type", "new.mod"])


def _dcm(run: Evaluator, pairs: Pairs) -> Value:
    """A parameter with several values makes one run of each, unless `sens.param` is off."""
    given, _ = matched(["param", "init", "control"], pairs)
    control = dict(entries(run, given["control"]))
    if "new.mod" not in control:
        raise Unreadable("`dcm` solves a model of EpiModel's own, which is not read")
    values = entries(run, given["param"])
    are_runs = "sens.param" not in control or run.whole(control["sens.param"])
    has_runs = are_runs and any(isinstance(v, Array) and v.data.size > 1 for _, v in values)
    firsts = [(n, v.data.flat[0] if isinstance(v, Array) else v) for n, v in values]
    parameters = listed(run, firsts) if are_runs else given["param"]
    start = collected(run, [(n, run.node(v)) for n, v in entries(run, given["init"])])
    steps = control.get("nsteps")
    times = steps if isinstance(steps, Array) and steps.data.size > 1 else Items((ONE,))
    problem = "`control.dcm` gets an option that is not read"
    return run.solve(
        Solve(
            control["new.mod"],
            start,
            times,
            [("", parameters)],
            problem=problem * bool(control.keys() - _HOW_IT_IS_SOLVED - {"sens.param"}),
            note="`dcm` makes several runs. The model is that of the first." * has_runs,
        )
    )


OF_PAIRS: dict[str, Callable[..., Value]] = {
    "dcm": _dcm,
    **dict.fromkeys(("param.dcm", "init.dcm", "control.dcm"), listed),
}
