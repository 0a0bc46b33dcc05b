"""The disease-free state, R0, the threshold, a and b as formulas."""

from collections.abc import Iterator

from continuation.algebra import reproduction
from continuation.algebra.expressions import Equations, Expression
from continuation.algebra.onset import Onset
from continuation.algebra.presentation import as_given, printed
from continuation.algebra.shortening import Shortener, length
from continuation.algebra.task import AlgebraTask, Message


def run(task: AlgebraTask) -> Iterator[Message]:
    equations = Equations(task)

    def message(quantity: str, forms: dict[str, Expression]) -> Message:
        return {quantity: [{"name": k} | printed(equations, v) for k, v in forms.items()]}

    state = reproduction.disease_free(equations)
    if state is None:
        return
    one = {x: 1 for x in equations.parameters if x.name == task.unit_factor}
    yield message("disease_free", {x.name: state[x].subs(one) for x in equations.states})
    if (number := reproduction.reproduction_number(equations, state)) is not None:
        yield message("r0", {"R0": number.subs(one)})
    strains = {
        name: reproduction.reproduction_number(equations, state, states)
        for name, states in task.strains.items()
    }
    if strains and all(each is not None for each in strains.values()):
        yield message("strain", {k: v.subs(one) for k, v in strains.items() if v is not None})
    if task.vary is None or task.threshold is None:
        return
    if (threshold := reproduction.threshold(equations, state)) is not None:
        yield message("threshold", {task.vary: threshold})
    if task.invaders:
        onset = Onset(equations, state)
        short = Shortener(onset.ring, onset.rate_sums)
        charts = [each for each in onset.charts if each.x in (onset.vary, None)]
        for name, value in zip("ab", onset.scaled(), strict=True):
            forms = [short(chart(value)) for chart in charts]
            # One without the varied parameter needs no threshold put into it.
            best = min(forms, key=lambda each: length(each) * (1 + each.has(onset.varied)))
            yield {name: [{"name": name} | as_given(equations, best)]}
