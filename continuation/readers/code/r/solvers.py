"""The calls of deSolve and rootSolve."""

from continuation.readers.code.calls import completed, matched
from continuation.readers.code.evaluator import Evaluator
from continuation.readers.code.standard import arrays
from continuation.readers.code.values import Array, Closure, Input, Pairs, Solve, Value, objects

_STEADY = frozenset(["steady", "stode"])
SOLVERS = _STEADY | {"ode", "ode.1D", "lsoda", "lsodar", "lsode", "lsodes", "vode", "radau"}
SOLVERS |= {"rk", "rk4", "euler", "dede", "runsteady"}
# These change how the equations are solved. Any other argument goes to the function.
_OPTIONS = frozenset(["method", "rtol", "atol", "hmax", "hmin", "hini", "maxsteps", "verbose"])
_OPTIONS |= {"jacfunc", "jactype", "tcrit", "maxordn", "maxords", "maxord", "ynames", "nspec"}
_OPTIONS |= {"dimens", "names", "positive", "stol", "ctol", "maxiter", "mf", "control", "nout"}
_EVENTS = frozenset(["events", "rootfunc", "rootfun"])


def _problem(name: str, options: dict[str, Value]) -> str:
    method = options.get("method")
    # R accepts the start of a method's name too.
    if isinstance(method, str) and method and "iteration".startswith(method) and name == "ode":
        return 'method = "iteration" steps a map, not differential equations'
    if name == "ode" and (reason := getattr(method, "reason", "")):
        return f"the solver's method is not known ({reason})"
    return "a mass matrix is not read; divide each equation by its factor" * ("mass" in options)


def of_the_project(run: Evaluator, name: str) -> Closure | None:
    """People run one file after another in a session, without `source`."""
    found = run.neighbours.definition(name)
    return found and Closure(found[1], run.top, found[0])


def shiny_solver(run: Evaluator, pairs: Pairs) -> Value:
    """The app of the package shinySIR, which solves one of its own models unless given another."""
    given = dict(pairs)
    if "neweqns" not in given:
        return None
    values = [("", given.get("parm0", Input("parms")))]
    return run.solve(Solve(given["neweqns"], given.get("ics"), None, values))


def lag_value(run: Evaluator, t: Value, nr: Value = None) -> Value:
    """The states, or those with the numbers `nr`, at an earlier time."""
    count = len(run.states)
    chosen = range(count) if nr is None else arrays.within(arrays.positions(run, nr, count), count)
    return Array(objects([run.ledger.earlier(run.states[k], run.node(t)) for k in chosen]))


def solver(name: str, run: Evaluator, pairs: Pairs) -> Value:
    formals = ["y", "times", "func", "parms", *["method"] * (name == "ode")]
    pairs = [("times" if key == "time" else key, value) for key, value in pairs]
    given, rest = matched(formals, completed(formals, pairs))
    options = given | dict(rest)
    extra = [pair for pair in rest if pair[0] and pair[0] not in _OPTIONS | _EVENTS]
    function = given.get("func")
    if isinstance(function, Input) and function is run.missing(function.name):
        function = of_the_project(run, function.name) or function
    solve = Solve(
        function,
        given.get("y"),
        None if name in _STEADY else given.get("times"),
        [("", given.get("parms", Input("parms"))), *extra],
        problem=_problem(name, options),
        note=f"The events and roots given to `{name}` are left out."
        * bool(options.keys() & _EVENTS),
    )
    return run.solve(solve)
