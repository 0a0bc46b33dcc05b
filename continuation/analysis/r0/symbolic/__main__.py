"""Read a task from standard input, and write each closed form as soon as it is found."""

import faulthandler
import json
import sys

from continuation.analysis.r0.algebra_task import AlgebraTask
from continuation.analysis.r0.symbolic import bifurcation, reproduction
from continuation.analysis.r0.symbolic.expressions import Equations, Expression
from continuation.analysis.r0.symbolic.presentation import printed

_GRACE_SECONDS = 5


def main() -> None:
    task = AlgebraTask(**json.load(sys.stdin))
    # This ends the work even if the parent, which keeps the time, has died.
    faulthandler.dump_traceback_later(task.seconds + _GRACE_SECONDS, exit=True)
    equations = Equations(task)

    def send(quantity: str, forms: dict[str, Expression]) -> None:
        named = [
            {"quantity": quantity, "name": k} | printed(equations, v) for k, v in forms.items()
        ]
        print(json.dumps(named), flush=True)

    state = reproduction.disease_free(equations)
    if state is None:
        return
    one = {x: 1 for x in equations.parameters if x.name == task.unit_factor}
    send("disease_free", {x.name: state[x].subs(one) for x in equations.states})
    if (number := reproduction.reproduction_number(equations, state)) is not None:
        send("r0", {"R0": number.subs(one)})
    strains = {
        name: reproduction.reproduction_number(equations, state, states)
        for name, states in task.strains.items()
    }
    if strains and all(each is not None for each in strains.values()):
        send("strain", {name: each.subs(one) for name, each in strains.items() if each is not None})
    if task.vary is None or task.threshold is None:
        return
    threshold = bifurcation.threshold(equations, state)
    if threshold is not None:
        send("threshold", {task.vary: threshold})
    if task.invaders:
        for name, form in bifurcation.coefficients(equations, state, threshold):
            send(name, {name: form})


if __name__ == "__main__":
    main()
