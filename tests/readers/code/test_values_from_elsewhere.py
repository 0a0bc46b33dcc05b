"""Values that are given, kept in records or interpolated. The rates are (-kxy, x), with k = 5."""

import pytest
from other_forms import rates_at

import continuation as ct

RATES = pytest.approx([-30, 2])


def python(script, k="k"):
    head = "import numpy as np\nfrom scipy.integrate import odeint"
    function = f"def f(y, t):\n    return [-({k})*y[0]*y[1], y[0]]"
    return "m.py", f"{head}\n{script}\n{function}\nodeint(f, [7, 1], [0, 1])\n"


def r(script, k="k"):
    function = f"f <- function(t, y, p) list(c(-({k})*y[1]*y[2], y[1]))"
    return "m.R", f"{script}\n{function}\node(c(7, 1), 0:1, f, NULL)\n"


def matlab(script, k="k"):
    function = f"f = @(t, y) [-({k})*y(1)*y(2); y(1)];"
    return "m.m", f"{script}\n{function}\n[T, Y] = ode45(f, [0 1], [7 1]);\n"


def dataclass(field, k):
    head = "from dataclasses import asdict, dataclass, field, replace"
    return python(f"{head}\n@dataclass\nclass P:\n    k: float = {field}", k)


def streamlit(script):
    return python(f"import streamlit as st\n{script}")


def shiny(control, k):
    _, script = r(f"k <- {k}")
    return "m.R", f"top <- 5\nui <- {control}\nserver <- function(input, output) {{\n{script}}}\n"


PLAIN = [
    python("from collections import namedtuple\n_, k = namedtuple('P', 'a k')(1, k=5)"),
    python("from typing import NamedTuple\nclass P(NamedTuple):\n    k: float = 5", "P().k"),
    dataclass("field(default=5)", "P().k"),
    dataclass("field(default_factory=lambda: [5])", "P().k[0]"),
    dataclass("4", "asdict(replace(P(), k=5))['k']"),
    python("class P:\n    k = 5\n    @classmethod\n    def g(cls): return cls()", "P.g().k"),
    python("class P:\n    k = 5", "getattr(P(), 'k')"),
    python("_, k = map(float, [1, 5])"),
    python("k = 5 if 'A'.lower() in {'a', 'b'} and 'a' in 'cab' else 1"),
    python("k = 4 + ['a', 'b'].index('b')"),
    python("u = 5*np.ones(4)", "np.interp(t, np.arange(4), u)"),
    python("u = [5]*4", "u[int(t)]"),
    python("from scipy.interpolate import interp1d\nu = interp1d([0, 9], [5, 5])", "u(t)"),
    r("u <- approxfun(0:9, rep(5, 10), rule = 2)", "u(t)"),
    r("u <- rep(5, 10)", "approx(0:9, u, t)$y"),
    r("u <- rep(5, 10)", "u[floor(t) + 1]"),
    r("k <- unique(c(2, 2, 5, 2))[2]\nif (is.na(k) || !isTRUE(k > 1)) k <- 1"),
    r("k <- vapply(seq.int(4, 5), function(i) i, numeric(1))[2]"),
    r("k <- 5 + mat.or.vec(2, 2)[2, 2] + mat.or.vec(nr = 2, nc = 1)[2]"),
    r("k <- 1; p <- list(a = 1); for (i in 1:2) p$k[i] <- 2.5; q <- p", "with(q, sum(k))"),
    matlab("p.a = 1; for i = 1:2, p.k(i) = 2.5; end", "sum(p.k)"),
    r("", "ifelse(is.nan(y[1]/y[2]), 0, 5)"),
    matlab("u = 5*ones(10, 1);", "interp1(0:9, u, t)"),
    matlab("u = [2*ones(10, 1), 3*ones(10, 1)];", "sum(interp1(0:9, u, t, 'spline'))"),
    matlab("u = 5*ones(1, 10);", "pchip(0:9, u, t)"),
    matlab("p = struct([]); p(1).k = 5;", "p(1).k"),
    r("k <- suppressMessages(5)"),
    python("A = np.zeros((2, 2))\nnp.fill_diagonal(A, 5)", "A[1, 1] + A[0, 1]"),
    matlab("p.a = 1; p.('k') = 5; names = fieldnames(p); k = p.(names{2});"),
    matlab("names = {'a', 'k'}; p = [1 5];", "p(find(strcmp(names, 'k')))"),
    matlab("k = days(datetime([2020 3 6]) - datetime([2020 3 1]));"),
    python("a, *rest, b = 1, 2, 3, 4", "sum(rest)"),
    python("from scipy.special import expit", "10*expit(0)"),
    python("p = (5,)\ntry:\n    k = p['k'].value\nexcept TypeError:\n    k, = p"),
    r("q <- structure(list(k = 4), class = 'sir'); class(q) <- 'seir'; q$k <- 5", "q$k"),
    r("k <- Reduce('+', Map(function(a, b) a*b, 1:2, c(1, 2))) * mapply(max, 1, 0)"),
    r("A <- sweep(matrix(c(2, 4, 10, 8), 2), 2, c(1, 2), '/')", "A[1, 2]"),
    r("x <- c(S1 = 1, I2 = 5); k <- x[[sprintf('%s%d', toupper('i'), nchar('ab'))]]"),
    r("k <- match('b', c('a', 'b')) + setdiff(c(1, 1, 3), 1)[[1]]"),
    r("g <- function(a = c('fast', 'slow')) switch(match.arg(a), fast = 5, slow = 1)", "g()"),
]
CONTROLS = [
    streamlit("a, b = st.columns(2)\nk = b.number_input('k', min_value=5)"),
    streamlit("k = 5 if st.radio('kind', ['slow', 'fast'], index=1) == 'fast' else 1"),
    streamlit("k = 1\nif not st.sidebar.checkbox('masks'):\n    k = 5"),
    python("from bokeh.models import Slider\nk = Slider(start=0, end=9, value=5).value"),
    shiny("sliderInput('k', 'k', 0, 9, top)", "input$k"),
    shiny("checkboxInput('masks', 'Masks')", "if (input$masks) 1 else 5"),
    shiny("selectInput('kind', 'Kind', c('a', 'b'))", "switch(input$kind, a = 5, b = 1)"),
    shiny("numericInput(NS(id, 'k'), 'k', 5, min = 0, max = NA)", "input$k"),
]


@pytest.mark.parametrize("file", PLAIN + CONTROLS)
def test_the_value_is_found(write, file):
    assert rates_at(ct.load_model(write(*file)), (2, 3)) == RATES


@pytest.mark.parametrize(
    "file",
    [
        python("u = np.array([5, 6])", "np.interp(t, [1, 0], u)"),
        python("u = np.array([5, 6])", "np.interp(y[0], [0, 1], u)"),
        r("u <- splinefun(0:2, c(5, 6, 9))", "u(t)"),
        matlab("u = [5 6];", "u(t)"),
        python("u = 5*np.ones(2)", "np.interp(t, [0, 1], u, right=0)"),
        python("d = {'a': 1}\nk = 1 if d.pop('a') else 5"),
        python("k = options.get('k', 5)"),
        r("k <- if (is.na(readRDS('k'))) 1 else 5"),
        r("k <- 1; q <- list(a = 1); q[['k']][1] <- 5", "with(q, k)"),
        r("k <- if (is.na(NA)) 1 else 5"),
        matlab("u = [5 5];", "interp1([0 1], u, t, 'linear', 0)"),
        shiny("sliderInput('k', 'k', 0, 9, top); top <- 6", "input$k"),
    ],
)
def test_a_value_that_may_be_another_is_refused(write, file):
    with pytest.raises(ct.InputError):
        ct.load_model(write(*file))


LINES = {0: 5, 1: 6, 2: 7, 3: 4, 4: 1, 9: 1}
LOOKED_UP = """def u(t):
    for end, value in [(2, 5), (4, 7)]:
        if t < end:
            return value
    return 1"""
STEPS = {0: 5, 1.9: 5, 2: 7, 3.9: 7, 4: 1}


@pytest.mark.parametrize(
    ("file", "values"),
    [
        (python("", "np.interp(t, [0, 2, 4], [5, 7, 1])"), LINES),
        (r("u <- approxfun(c(0, 2, 4), c(5, 7, 1), rule = 2)", "u(t)"), LINES),
        (matlab("", "interp1([0 2 4], [5 7 1], t, 'linear', 'extrap')"), LINES | {9: -14}),
        (r("u <- approxfun(c(0, 2, 4), c(5, 7, 1), 'constant')", "u(t)"), STEPS),
        (python("u = [5, 5, 7, 7, 1]", "u[int(t)]"), STEPS),
        (python("u = [1, 7, 5]", "u[-1 - int(t/2)]"), STEPS),
        (python("u = [7, 1, 5]", "u[int(t/2) - 1]"), STEPS),
        (r("u <- c(5, 7, 1)", "u[t/2 + 1]"), STEPS),
        (matlab("u = [5 7 1];", "u(floor(t/2) + 1)"), STEPS),
        (r("u <- c(5, 7, 1)", "u[findInterval(t, c(0, 2, 4))]"), STEPS),
        (r("u <- stepfun(c(2, 4), c(5, 7, 1))", "u(t)"), STEPS),
        (python("u = [5, 7, 1]", "u[np.searchsorted([2, 4], t, side='right')]"), STEPS),
        (python(LOOKED_UP, "u(t)"), STEPS),
    ],
)
def test_data_that_change_with_time_are_followed(write, file, values):
    model = ct.load_model(write(*file))
    found = {time: rates_at(model.at_time(time), (1, -1))[0] for time in values}
    assert found == pytest.approx(values)


@pytest.mark.parametrize(
    ("rate", "area"), [("np.interp(t, [0, 2, 4], [5, 7, 1])", 21), ("[5, 5, 7, 7, 1][int(t)]", 25)]
)
def test_a_run_integrates_such_data(write, rate, area):
    script = f"import numpy as np\ndef f(y, t):\n    x, z = y\n    return [{rate} - 0*z, -z]"
    result = ct.simulate(ct.load_model(write("m.py", script)), until=5)
    assert result.runs[0].states["x"][-1] == pytest.approx(area, rel=1e-8)


@pytest.mark.parametrize(
    "file",
    [
        python("import json\nwith open('p.json') as h:\n    p = json.load(h)", "p['a']['k'][1]"),
        python("import yaml\np = yaml.safe_load(open('p.yaml'))", "p['a']['k'][1]"),
        r("q <- jsonlite::fromJSON('p.json')", "q$a$k[2]"),
        matlab("p = jsondecode(fileread('p.json'));", "p.a.k(2)"),
    ],
)
def test_values_come_from_json_or_yaml(write, file):
    write("p.json", '{"name": "flu", "a": {"k": [2, 5]}}')
    write("p.yaml", "name: flu\na:\n  k: [2, 5]\n")
    assert rates_at(ct.load_model(write(*file)), (2, 3)) == RATES


def test_scipys_class_of_solvers_gives_values_and_initial_values(write):
    script = """from scipy.integrate import ode
def f(t, y, k):
    return [-k*y[0]*y[1], y[0]]
solver = ode(f).set_integrator("dopri5")
solver.set_initial_value([7, 1], 0).set_f_params(5)
while solver.successful() and solver.t < 9:
    solver.integrate(solver.t + 1)
"""
    model = ct.load_model(write("m.py", script))
    assert (rates_at(model, (2, 3)), [*model.initial.values()]) == (RATES, [7, 1])


@pytest.mark.parametrize("own", ["k = 1, ", ""])
def test_a_given_value_goes_into_the_formula_that_reuses_its_name(write, own):
    script = f"""f <- function(t, y, p) with(as.list(c(y, p)), {{
  k <- k/N
  list(c(-k*x*z, x))
}})
ode(c(x = 7, z = 1), 0:1, f, c({own}N = 4))"""
    assert rates_at(ct.load_model(write("m.R", script), values={"k": 20}), (2, 3)) == RATES


def test_a_given_value_does_not_take_the_place_of_a_branch(write):
    script = "def f(y, t, k, on):\n    if not on:\n        k = 5\n    return [-k*y[0]*y[1], y[0]]"
    model = ct.load_model(write("m.py", script), values={"k": 1, "on": 0})
    assert rates_at(model, (2, 3)) == RATES


def test_one_function_of_time_is_one_value(write):
    model = ct.load_model(write(*r("", "rain[t] +\n 4*rain[t]")), values={"rain": 1})
    assert (model.parameters, rates_at(model, (2, 3))) == ({"rain": 1}, RATES)


def test_a_function_for_any_number_of_groups_is_not_read_as_one_group(write):
    script = """f <- function(t, y, p) {
  n <- length(y)/2; S <- y[1:n]; I <- y[n + 1:n]
  new <- S*(as.matrix(p$C) %*% as.matrix(I))
  list(c(-new, new - I))
}"""
    with pytest.raises(ct.InputError, match="any number of states"):
        ct.load_model(write("m.R", script), values={"C": 1})


def test_a_driver_that_returns_a_struct_is_not_the_model(write):
    script = """function out = run(t, p, n)
  out.a = p(1); out.b = p(2);
end
function dY = rhs(Y, k)
  dX = -k*Y(1)*Y(2); dZ = Y(1);
  dY = [dX; dZ];
end"""
    assert rates_at(ct.load_model(write("run.m", script), values={"k": 5}), (2, 3)) == RATES


def test_a_driver_that_nothing_calls_gets_the_scripts_values(write, caplog):
    script = """k <- 5
run <- function(k) ode(c(7, 1), 0:1, function(t, y, p) list(c(-k*y[1]*y[2], y[1])), NULL)"""
    assert rates_at(ct.load_model(write("m.R", script)), (2, 3)) == RATES
    assert "Nothing calls `run`" in caplog.text


def test_scripts_that_give_a_function_different_values_are_named(write, caplog):
    write(".git", "")
    write("main.m", "ode45(@(t, y) rhs(t, y, 5), [0 1], [7 1])")
    write("sweep.m", "ode45(@(t, y) rhs(t, y, 6), [0 1], [7 1])")
    write("other.m", "plot(1)")
    with pytest.raises(ct.InputError, match="no value for `k`"):
        ct.load_model(write("rhs.m", "function d = rhs(t, y, k)\nd = [-k*y(1)*y(2); y(1)];"))
    assert "may be in main.m, sweep.m: give" in caplog.text


def test_names_that_are_set_on_a_fits_result_hide_no_other_value(write):
    script = """N <- 4
f <- function(t, y, p) with(as.list(c(y, p)), list(c(-k*x*z/N, x)))
fit <- optim(1, cost)
ode(c(x = 7, z = 1), 0:1, f, setNames(fit$par, "k"))"""
    assert rates_at(ct.load_model(write("m.R", script), values={"k": 20}), (2, 3)) == RATES


@pytest.mark.parametrize(
    ("name", "script"),
    [
        (
            "m.m",
            "function d = f(t, y)\nif t < 2, k = 5; elseif t >= 2, k = 1; end\n"
            "d = [-k*y(1)*y(2); y(1)];",
        ),
        (
            "m.py",
            "def f(y, t):\n    N = y[0] + y[1]\n    if N <= 0:\n        return [0, 0]\n"
            "    force = 25*y[1]/N\n    return [-force*y[0], 2]",
        ),
    ],
)
def test_a_branch_that_is_never_taken_does_no_harm(write, name, script):
    assert rates_at(ct.load_model(write(name, script)).at_time(1), (2, 3)) == RATES


def test_a_constant_vector_is_one_parameter_of_its_name(write):
    model = ct.load_model(write(*matlab("u = 5*ones(1, 10);", "interp1(0:9, u, t)")))
    assert model.parameters == {"u": 5}


@pytest.mark.parametrize(
    ("file", "values"),
    [
        (matlab("", "sum(ones(1, n))"), {"n": 5}),
        (r("", "sum(1:n) - 1"), {"n": "6/2"}),
        (python("", "5 if kind == 'fast' else 1"), {"kind": "fast"}),
        (python("k = 5\nif masks:\n    k = 1"), {"masks": "False"}),
        (r("", "rain[t]"), {"rain": 5}),
        (streamlit("k = 5 if st.radio('kind', ['a', 'b']) == 'b' else 1"), {"kind": "b"}),
    ],
)
def test_a_given_value_decides_a_size_or_a_branch(write, file, values):
    assert rates_at(ct.load_model(write(*file), values=values), (2, 3)) == RATES


def test_a_given_value_and_a_default_make_the_initial_values(write):
    script = """from scipy.integrate import odeint
def run(N, **options):
    I0 = options.get("I0", 2)
    odeint(lambda y, t: [-y[0]*y[1]/N, y[0]], [N - I0, I0], [0, 1])
"""
    model = ct.load_model(write("m.py", script), values={"N": 9})
    assert (model.parameters, [*model.initial.values()]) == ({"N": 9}, [7, 2])


def test_a_given_value_does_not_pass_for_a_definition_of_its_name(write):
    file = r("print(k)\nk <- 5", "if (k > 0) k*sum(1:n)")
    with pytest.raises(ct.InputError, match="not a parameter"):
        ct.load_model(write(*file), values={"n": 2, "k": 1})


@pytest.mark.parametrize(
    "script", ["server <- function(input, output) simulate(5)", "plot(1)"], ids=["called", "not"]
)
def test_a_sourced_model_is_read(write, script):
    _, model = r("")
    write("model.R", f"simulate <- function(k = {1 if 'simulate' in script else 5}) {{{model}}}")
    path = write("app.R", f"source('model.R')\n{script}")
    assert rates_at(ct.load_model(path), (2, 3)) == RATES


@pytest.mark.parametrize(
    "file",
    [
        (
            "m.R",
            """x <- 7; y <- 1; k <- 5; dt <- 0.001
for (i in 1:9) {
  y <- append(y, y[length(y)] + dt*x[i])
  x <- c(x, x[i] - dt*k*x[i]*y[i])
}""",
        ),
        (
            "m.m",
            """x = 7; y = 1; k = 5; dt = 0.001;
for i = 1:9
  y = [y; y(end) + dt*x(end)];
  x = [x, x(end) - dt*k*x(end)*y(i)];
end""",
        ),
    ],
)
def test_a_vector_that_grows_is_a_state(write, file):
    model = ct.load_model(write(*file))
    assert model.rates({"x": 2, "y": 3}) == pytest.approx({"x": -30, "y": 2})


def test_a_state_that_never_changes_needs_no_name(write):
    body = "with(as.list(c(y, p)), {dS <- -k*S*I; dI <- S; list(c(dS, dI, 0))})"
    model = ct.load_model(write("m.R", f"f <- function(t, y, p) {body}"), values={"k": 5})
    assert rates_at(model, (2, 3, 1)) == pytest.approx([-30, 2, 0])


def test_a_function_that_one_file_of_the_project_defines_is_found(write):
    write("pyproject.toml", "")
    write("rate.R", "rate <- function() 5")
    write("model.R", "f <- function(t, y, p) list(c(-rate()*y[1]*y[2], y[1]))")
    path = write("run.R", "ode(c(7, 1), 0:1, f, NULL)")
    assert rates_at(ct.load_model(path), (2, 3)) == RATES
    write("other.R", "rate <- function() 6")
    with pytest.raises(ct.InputError, match="`rate` is called"):
        ct.load_model(path)


def test_values_that_no_call_unpacks_are_asked_for(write):
    body = "{list2env(p, environment()); list(c(-k*y[1]*y[2], y[1]))}"
    model = ct.load_model(write("m.R", f"f <- function(t, y, p) {body}"), values={"k": 5})
    assert rates_at(model, (2, 3)) == RATES


@pytest.mark.parametrize(
    ("name", "script", "call"),
    [
        ("m.R", "k <- 5\nf <- function(t, y, k) list(c(-k*y[1]*y[2], y[1]))", "own(f, 1)"),
        ("m.py", "k = 5\ndef f(t, y, k): return [-k*y[0]*y[1], y[0]]", "own(f, 1)"),
        ("m.m", "k = 5;\nfunction d = f(t, y, k)\nd = [-k*y(1)*y(2); y(1)];\nend", "own(@f, 1)"),
    ],
)
def test_only_a_function_that_nothing_calls_gets_the_values_of_its_names(write, name, script, call):
    assert rates_at(ct.load_model(write(name, script)), (2, 3)) == RATES
    with pytest.raises(ct.InputError, match="has no value for `k`"):
        ct.load_model(write(name, f"{script}\n{call}"))


@pytest.mark.parametrize(
    "file",
    [
        r("a <- 0; if (a > 0) b <- 3 else b <- 9", "(a + b)"),
        matlab("a = 7; b = round(1.4*a);", "(a + b)"),
        python("a = 1\nu = np.array([3, 3, 0])\nu[a:] = 9\nb = u[1]", "(a + b)"),
    ],
)
def test_a_given_value_reaches_what_the_script_decides_by_it(write, caplog, file):
    assert rates_at(ct.load_model(write(*file), values={"a": 2}), (2, 3)) == RATES
    assert "also uses a in a condition" in caplog.text


def test_a_given_value_that_is_not_rescaled_has_a_note(write, caplog):
    model = ct.load_model(write(*r("N <- 4; k <- 8; k <- k/N")), values={"k": 5})
    assert rates_at(model, (2, 3)) == RATES and "is not rescaled" in caplog.text
