"""Which name in a loop is its step of time, and what its counter then says of the time."""

import re

from continuation.equations import graph
from continuation.equations.graph import Node
from continuation.readers.code import syntax as s
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.loops.limit import substituted
from continuation.readers.code.quantities import Ledger
from continuation.readers.code.values import real

# Without the name, the beta of S -= beta*S*I would pass for a step too.
_STEP = re.compile(
    r"(?i)h|d[_.]?t(ime|[_.]?step)?|del(ta)?[_.]?t(ime)?|δt|(t[_.]?|time[_.]?)?step([_.]?size)?|pas[os]?o?"
)
_ARITHMETIC = ("add", "sub", "mul", "div", "neg", "pow")


def is_step(name: str) -> bool:
    return bool(_STEP.fullmatch(name))


def steps_in(loop: s.Loop) -> list[str]:
    """Return the names that may be those of a step, such as dt, or the k of `S = S + dS*k`."""
    named = [*filter(is_step, s.mentioned(loop.body))]
    factors = [name for node in s.walk(loop.body) for name in _factors(node)]
    return [*{*named, *factors[:1] * (len(factors) > 1 and len({*factors}) == 1)}]


def _factors(node: s.Syntax) -> list[str]:
    """Return what multiplies a state's own derivative in the sum that sets that state."""
    if not isinstance(node, s.Assign):
        return []
    rates = {f"d{name}{end}" for name in s.root_names(node.target) for end in ("", "dt", "_dt")}
    products = (e for e in s.walk((node.value,)) if getattr(e, "op", "") in ("mul", "*"))
    pairs = ({getattr(each, "name", "") for each in vars(e)["operands"]} for e in products)
    return [name for pair in pairs if pair & rates for name in pair - rates - {""}]


def fixed_step(run: Evaluator, loop: s.Loop) -> Node | None:
    """Return the loop's only step, if it is a known, positive number."""
    held = (real(run.find(name)) for name in {*steps_in(loop)} - {*s.assigned(loop.body)})
    found = [each for each in held if isinstance(each, Node) and each in run.ledger.quantities]
    value = run.ledger.resolved(found[0]) if len(found) == 1 else None
    return found[0] if value and value.op == "constant" and value.value > 0 else None


def with_times_fixed(ledger: Ledger, roots: list[Node], step: Node) -> list[Node]:
    """Give the step its number inside each function of time, such as `i*dt > 14`.

    That keeps the time from shrinking with the step.
    """
    numbers = {each: ledger.resolved(each) for each in (step, *ledger.counters)}
    bodies = filter(None, (ledger.quantities[leaf].body for leaf in ledger.reached(roots)))
    functions = [
        node
        for node in graph.ordered([*roots, *bodies])
        if node.args and node.op not in _ARITHMETIC and not ledger.resolved(node).has_state
        if ledger.varies(node)
    ]
    fixed = zip(functions, substituted(ledger, functions, numbers), strict=True)
    return substituted(ledger, roots, dict(fixed))
