"""Which of a document's statements give a system's initial values."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

from continuation.readers.maths.clauses import Clause
from continuation.readers.maths.notation.linear import bare
from continuation.readers.maths.notation.names import matching
from continuation.readers.maths.systems import System


def initial_clauses(
    system: System, elsewhere: list[Clause], taken: Collection[str], span: tuple[float, float]
) -> list[Clause]:
    """Return those beside the equations; or else those that follow, or lead up, in its `span`.

    The latter count only if they agree, and give at least the first state and one more. `S_0`
    stands for `S(0)`, unless it is `taken` for a parameter.
    """

    def stated(clauses: list[Clause]) -> list[Clause]:
        found = (_as_initial(each, system, taken) for each in clauses)
        return [each for each in found if each]

    start, stop = span
    if beside := stated(system.beside):
        is_sure = any(each.kind == "initial" for each in system.beside)
        return beside if is_sure or _start_a_run(beside, system) else []
    following = [each for each in elsewhere if system.line <= each.line < stop]
    later = stated(following)
    earlier = (each for each in elsewhere if each.kind == "initial" and each.is_number)
    later = later or stated([each for each in earlier if start <= each.line < system.line])
    later = later or _whole_states(system, following)
    texts = {(each.name, "".join(bare(each.text).split())) for each in later}
    agree = len(texts) == len({name for name, _ in texts})
    return later if agree and _start_a_run(later, system) else []


def _whole_states(system: System, clauses: list[Clause]) -> list[Clause]:
    """Return those of the lines that give every state a number, as `Start with S = 99, I = 1`."""
    own = [e for e in clauses if e.kind == "definition" and e.is_number and e.name in system.rates]
    counts = Counter(line for line, _ in {(each.line, each.name) for each in own})
    lines = {e.line for e in own if e.sentence.is_of_the_start}
    whole = (e for e in own if e.line in lines and counts[e.line] == len(system.rates))
    return [replace(each, kind="initial") for each in whole]


def _start_a_run(clauses: list[Clause], system: System) -> bool:
    """A lone `S_0`, or one with `I_0 = 0`, is more likely the disease-free state."""
    filled = {each.name for each in clauses if bare(each.text).strip() != "0"}
    return len(filled) > 1 and next(iter(system.rates)) in filled


def _as_initial(clause: Clause, system: System, taken: Collection[str]) -> Clause | None:
    name = clause.name
    if clause.kind == "definition" and name.endswith("_0") and name not in taken:
        name = name.removesuffix("_0")
        # Any other R_0 may be the reproduction number.
        if clause.arguments or (name == "R" and bare(clause.text).strip() != "0"):
            return None
    elif clause.kind != "initial":
        return None
    state = matching(name, system.rates)
    return replace(clause, kind="initial", name=state) if state else None
