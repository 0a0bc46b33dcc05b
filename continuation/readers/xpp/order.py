"""Where the order in which XPPAUT evaluates a file gives a formula a value that is not yet set.

It sets the parameters and plain initial values, goes twice through the derived parameters, sets
the initial values of arrays, and goes through the derived parameters once more. Fixed quantities
are 0 until the run starts, and are then evaluated in the order written.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

from continuation.errors import InputError, quoted
from continuation.readers.assembly import Assembly

_PASSES_BEFORE_ARRAYS, _PASSES = 2, 3


def refuse_unset_values(
    assembly: Assembly, derived: Sequence[str], fixed: Collection[str], arrays: Collection[str]
) -> None:
    """`arrays` are the states whose initial value is given as `x[1..n](0)=`."""
    passes = _passes_needed(derived, assembly.uses)
    for name in (*derived, *arrays):
        place = assembly.quantities[name].place
        for used in assembly.uses.get(name, ()):
            if used in fixed:
                why, fix = "a fixed quantity", f"declare it as {quoted(f'!{used}=')}"
            elif used in arrays:
                why, fix = "the initial value of an array", "give that with `init`"
            elif _is_late(name, used, passes):
                why, fix = "a derived parameter", "put each `!` line after those that it uses"
            else:
                continue
            raise InputError(
                f"{place}: XPPAUT evaluates this before it has set {quoted(used)}, {why}; {fix}"
            )


def _is_late(name: str, used: str, passes: Mapping[str, int]) -> bool:
    if name in passes:
        return passes[name] > _PASSES and passes.get(used, 0) >= _PASSES
    return passes.get(used, 0) > _PASSES_BEFORE_ARRAYS


def _passes_needed(derived: Sequence[str], uses: Mapping[str, Collection[str]]) -> dict[str, int]:
    """The pass after which each is right, counted up to one more than XPPAUT makes."""
    passes = dict.fromkeys(derived, _PASSES + 1)
    for number in range(1, _PASSES + 1):
        for name in derived:
            if all(passes.get(used, 0) <= number for used in uses.get(name, ())):
                passes[name] = min(passes[name], number)
    return passes


def lagging(assembly: Assembly, fixed: Sequence[str]) -> Iterator[str]:
    """A remark on each fixed quantity that uses a later one."""
    position = {name: i for i, name in enumerate(fixed)}
    for name in fixed:
        for used in assembly.uses.get(name, ()):
            if position.get(used, -1) > position[name]:
                yield (
                    f"{assembly.quantities[name].place}: {quoted(used)} is defined later, so "
                    "XPPAUT uses its value from the step before; epifold uses its present value"
                )
