"""Follow each way through a function's conditions on time, and join the results."""

from collections.abc import Callable
from contextvars import ContextVar

from continuation.equations.graph import ONE, ZERO, Node
from continuation.equations.piecewise import choice, negation, truth
from continuation.errors import InputError

MAX_PATHS = 2048
_ANSWERS: ContextVar[dict[Node, bool]] = ContextVar("answers")


class _Undecided(BaseException):
    """No `except Exception` in a user's function may catch it."""

    def __init__(self, test: Node) -> None:
        self.test = test


def decide(condition: Node) -> bool:
    """The answer on the present path."""
    test, answers = truth(condition), _ANSWERS.get({})
    if test in (ZERO, ONE):
        return test is ONE
    if test.op == "sub":
        return not decide(negation(test))
    if test not in answers:
        raise _Undecided(test)
    return answers[test]


def over_all_paths(trace: Callable[[], list[Node]]) -> list[Node]:
    count = 0

    def given(answers: dict[Node, bool]) -> list[Node]:
        nonlocal count
        if (count := count + 1) > MAX_PATHS or len(answers) > 400:
            raise InputError(
                f"its conditions on time make more than {MAX_PATHS:,} paths; join them with "
                "`elif`, or write them as factors, such as (t >= 30)*0.5"
            )
        token = _ANSWERS.set(answers)
        try:
            return trace()
        except _Undecided as undecided:
            test = undecided.test
        finally:
            _ANSWERS.reset(token)
        sides = (given(answers | {test: holds}) for holds in (True, False))
        return [choice(test, *pair) for pair in zip(*sides, strict=True)]

    return given({})
