"""A model's function without its solver. At S = 2 and I = 3, its rates are -3 and 2.25."""

import json

import pytest
from other_forms import rates_at

import continuation as ct

RATES = pytest.approx([-3, 2.25])
VALUES = {"beta": 0.5, "gamma": 0.25}
PYTHON = """def sir(t, y, p):
    S, I = y
    return [-p.beta*S*I, p.beta*S*I - p.gamma*I]
"""
MATLAB = """function dy = sir(t, y, beta, gamma)
dy = [-beta*y(1)*y(2); beta*y(1)*y(2) - gamma*y(2)];
"""
R = """sir <- function(t, y, p) with(as.list(c(y, p)), {
  dS <- -beta*S*I
  dI <- beta*S*I - gamma*I
  list(c(dS, dI))
})
"""
PRINTED = r"$$S' = -\beta S I \\ I' = \beta S I - \gamma I$$"


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("m.py", "def f(y, x, beta, gamma):\n  return -beta*y[0]*y[1], (beta*y[0] - gamma)*y[1]"),
        ("m.py", "def f(x, u, **p):\n  a = p['beta']*u[0]*u[1]\n  return -a, a - p['gamma']*u[1]"),
        ("m.py", "def f(t, s, i, beta, gamma):\n  return -beta*s*i, beta*s*i - gamma*i"),
        ("m.py", "def dS(I, S, beta): return -beta*S*I\ndef dI(S, I): return (beta*S - gamma)*I"),
        ("m.R", "f <- function(S, I, beta, gamma) c(-beta*S*I, beta*S*I - gamma*I)"),
        ("m.m", "function g = f(p, X)\ng = [-p.beta*X(1)*X(2); (p.beta*X(1) - p.gamma)*X(2)];"),
    ],
)
def test_a_function_of_another_form_is_read(write, name, code):
    assert rates_at(ct.load_model(write(name, code), values=VALUES), (2, 3)) == RATES


@pytest.mark.parametrize(
    "result",
    [
        "S - beta*S*I, I + beta*S*I - gamma*I",
        "S*np.exp(-beta*I), I*np.exp(beta*S - gamma)",
        "beta*S*I, gamma*I",
        "-beta*S, beta*S - gamma*I",
    ],
)
def test_a_map_or_a_list_of_flows_is_no_system(write, result):
    path = write("m.py", f"import numpy as np\ndef f(S, I, beta, gamma):\n  return {result}")
    with pytest.raises(ct.InputError, match="has no function that gives derivatives"):
        ct.load_model(path, values=VALUES)


@pytest.mark.parametrize(
    ("name", "code"),
    [
        (
            "m.py",
            "class P:\n  beta = 0.5\n  days = 4\n  gamma = 1/days\n  S0, I0 = 7, 1\n" + PYTHON,
        ),
        ("m.py", "DEFAULTS = {'S': 7, 'I': 1, 'beta': 0.5, 'gamma': 0.25}\n" + PYTHON),
        ("m.R", R + "simulate(sir, c(beta = 0.5, gamma = 1/4), init = c(S = 7, I = 1))"),
        ("m.R", R + "make <- function(beta = 0.5, gamma = 0.25, I0 = 1) {\n  S0 <- 8 - I0; S0\n}"),
        ("m.md", f"{PRINTED}\n\n```r\nrun(c(beta = 0.5, gamma = 0.25), c(S = 7, I = 1))\n```"),
        ("m.Rmd", f"{PRINTED}\n\n```{{r}}\nbeta <- 0.5; gamma <- 0.25; S0 <- 7; I0 <- 1\n```"),
    ],
)
def test_values_that_the_file_states_together_are_taken(write, caplog, name, code):
    model = ct.load_model(write(name, code))
    assert (rates_at(model, (2, 3)), model.initial) == (RATES, {"S": 7, "I": 1})
    assert "so the numbers at line" in caplog.text


@pytest.mark.parametrize(
    "code",
    [
        "A = dict(beta=0.5, gamma=0.25)\nB = dict(beta=0.6, gamma=0.25)",
        "PLACES = {'mu': 0, 'beta': 1, 'nu': 2, 'gamma': 3}",
        "plot(beta=0.5)\nsmooth(gamma=0.25)",
        "minimize(loss, dict(beta=0.5, gamma=0.25))",
        "A = dict(beta=0.5, gamma=0.25)\nB = dict(beta=draw(), gamma=0.25)",
        "q = {'beta': 0.5, 'gamma': 4}\nq['gamma'] = 1/q['gamma']",
        "q = {'beta': 0.1, 'gamma': 0.25}\nq.update(beta=0.5)",
        "MAX_VALUES = {'beta': 2.0, 'gamma': 0.5}",
        "paramSd = dict(beta=0.05, gamma=0.01)",
        "def train_agent(env, gamma=0.99, beta=0.01):\n    pass",
    ],
)
def test_numbers_that_may_be_something_else_are_not(write, code):
    with pytest.raises(ct.InputError, match="no value for `beta`"):
        ct.load_model(write("m.py", f"{code}\n{PYTHON}"))


@pytest.mark.parametrize(
    ("name", "code", "script"),
    [
        ("sir.m", MATLAB, "ode45(@(t, y) sir(t, y, 0.5, 0.25), [0 1], [7 1]);"),
        ("sir.R", R, "source('sir.R'); ode(c(S = 7, I = 1), 0:1, sir, c(beta = .5, gamma = .25))"),
        (
            "sir.m",
            MATLAB.replace(", beta, gamma)", ")\nbeta = 0.5; gamma = 0.25;"),
            "ode45(@sir, [0 1], [7 1]);",
        ),
    ],
)
def test_the_only_script_that_solves_a_function_gives_its_values(write, caplog, name, code, script):
    write(".git", "")
    write(name.replace("sir", "main"), script)
    model = ct.load_model(write(name, code))
    assert (rates_at(model, (2, 3)), [*model.initial.values()]) == (RATES, [7, 1])
    assert "`main." in caplog.text


def test_a_script_that_solves_a_namesake_gives_none(write, tmp_path):
    write(".git", "")
    (tmp_path / "old").mkdir()
    write("old/sir.m", MATLAB.replace("gamma*y(2)", "2*gamma*y(2)"))
    write("old/main.m", "ode45(@(t, y) sir(t, y, 0.5, 0.25), [0 1], [7 1]);")
    with pytest.raises(ct.InputError, match="no value for `beta`"):
        ct.load_model(write("sir.m", MATLAB))


@pytest.mark.parametrize(
    "call",
    [
        "new('odeModel', main = sir, parms = c(beta = .5, gamma = .25), init = c(S = 7, I = 1))",
        "dcm(param.dcm(beta = c(0.5, 0.9), gamma = 0.25), init.dcm(S = 7, I = 1),\n"
        "    control.dcm(nsteps = 9, new.mod = sir))",
    ],
)
def test_a_package_may_solve_it(write, caplog, call):
    model = ct.load_model(write("m.R", R + call))
    assert (rates_at(model, (2, 3)), model.initial) == (RATES, {"S": 7, "I": 1})
    assert "so the numbers at line" not in caplog.text


@pytest.mark.parametrize("kernel", ["python", "julia"])
def test_a_notebook_without_a_model_in_its_code_has_its_text_read(write, caplog, kernel):
    cells = [("code", "plot(data)"), ("markdown", f"We use\n\n{PRINTED}")]
    notebook = {
        "cells": [{"cell_type": kind, "source": text} for kind, text in cells],
        "metadata": {"kernelspec": {"language": kernel}},
    }
    model = ct.load_model(write("m.ipynb", json.dumps(notebook)), values=VALUES)
    assert rates_at(model, (2, 3)) == RATES
    assert "the equations of the text are taken" in caplog.text


@pytest.mark.parametrize("shown", ["```\n{}```", "    {}"])
def test_a_listing_needs_no_label(write, shown):
    code = R.replace("\n", "\n    ") if shown[0] == " " else R
    model = ct.load_model(write("m.md", f"The model:\n\n{shown.format(code)}\n"), values=VALUES)
    assert rates_at(model, (2, 3)) == RATES


@pytest.mark.parametrize(
    "text",
    [
        f"We start from $S(0) = 7$ and $I(0) = 1$.\n\n{PRINTED}",
        f"{PRINTED}\n\nInitially $S = 7$, $I = 1$.",
        f"{PRINTED}\n\nWe start from $S(0) = 16\\beta - 1$ and $I(0) = 1$.",
    ],
)
def test_printed_initial_values_are_found(write, text):
    assert ct.load_model(write("m.md", text), values=VALUES).initial == {"S": 7, "I": 1}


def test_another_printed_state_is_no_initial_value(write):
    text = f"{PRINTED}\n\nThe peak is at $S = 7$, $I = 1$."
    assert not any(ct.load_model(write("m.md", text), values=VALUES).initial.values())


@pytest.mark.parametrize(
    "change",
    [
        "parms(m)['beta'] <- 0.5\ninit(m) <- c(S = 7, I = 1)\nplot(sim(m))",
        "m@parms['beta'] <- 0.5\nm@init['S'] <- 7\nm <- sim(m)",
        "parms(m)[1] <- 0.5; init(m)[1] <- 7; n <- m; parms(n)[1] <- 2; lapply(list(m, n), sim)",
        "parms(m) <- c(beta = 0.5, gamma = 0.25)\ninit(m)['S'] <- 7",
    ],
)
def test_a_model_of_simecol_is_read_as_it_is_solved(write, change):
    made = "m <- odeModel(main = sir, parms = c(beta = 9, gamma = 0.25), init = c(S = 9, I = 1))\n"
    model = ct.load_model(write("m.R", R + made + change))
    assert (rates_at(model, (2, 3)), model.initial) == (RATES, {"S": 7, "I": 1})
    with pytest.raises(ct.InputError, match="what `sim` solves is not known"):
        ct.load_model(write("m.R", R + made + "m <- tuned(m)\nsim(m)"))


@pytest.mark.parametrize(
    ("name", "use"),
    [("test_sir.py", "{}"), ("run.py", "def loss():\n    return {}\nloss()\nminimize(loss)")],
)
def test_neither_a_test_nor_a_fit_gives_values(write, name, use):
    write(".git", "")
    call = "solve_ivp(sir, [0, 1], [7, 1], args=(SimpleNamespace(beta=1, gamma=1),))"
    imports = "from m import sir\nfrom scipy.integrate import solve_ivp"
    imports += "\nfrom types import SimpleNamespace"
    write(name, f"{imports}\n{use.format(call)}")
    with pytest.raises(ct.InputError, match="no value for `beta`"):
        ct.load_model(write("m.py", PYTHON))
    write("main.py", f"{imports}\n{call.replace('=1', '=2')}")
    assert ct.load_model(write("m.py", PYTHON)).parameters == {"beta": 2, "gamma": 2}


@pytest.mark.parametrize(("beta", "start"), [(0.5, [7, 1]), (0.0625, [0, 0])])
def test_a_callers_initial_values_go_only_with_its_parameters(write, beta, start):
    write(".git", "")
    write("main.m", f"ode45(@(t, y) sir(t, y, {beta}, 0.25), [0 1], [7 1]);")
    assert [*ct.load_model(write("sir.m", MATLAB), values=VALUES).initial.values()] == start


def test_initial_values_follow_a_given_value(write):
    code = R.replace("S*I", "S*I/N") + "N <- 8\node(c(S = N - 1, I = 1), 0:9, sir, NULL)"
    model = ct.load_model(write("m.R", code), values={**VALUES, "N": 50}, infected=["I"])
    assert (model.initial, ct.r0(model).r0) == ({"S": 49, "I": 1}, pytest.approx(2))


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("S + dS(S, I, beta/8)", "hands to `dS` as `beta`"),
        ("S + 8*dS(S/8, I, beta)", "hands to `dS` as `S`"),
        ("S + dS(S, I, gamma)", "hands to `dS` as `beta`"),
        ("S - dS(S, I, beta)", "`dS` is subtracted"),
    ],
)
def test_a_call_that_is_not_followed_must_hand_on_the_same_names(write, step, message):
    code = """beta, gamma, S, I = 0.5, 0.25, 7, 1
def dS(S, I, beta): return -beta*S*I
def dI(S, I, beta): return beta*S*I - gamma*I
for day in range(9):
    S, I = {}, I + dI(S, I, beta)
"""
    assert (
        rates_at(ct.load_model(write("m.py", code.format("S + dS(S, I, beta)"))), (2, 3)) == RATES
    )
    with pytest.raises(ct.InputError, match=message):
        ct.load_model(write("m.py", code.format(step)))


def test_unnamed_results_in_another_order_than_the_arguments_are_refused(write):
    code = "def sir(t, I, S, b=0.5, g=0.25):\n    return -b*S*I, b*S*I - g*I"
    with pytest.raises(ct.InputError):
        ct.load_model(write("m.py", code))


@pytest.mark.parametrize(
    ("between", "beta"),
    [
        ("Double it:\n```\nbeta = 0.5\n```", 0.5),
        ("Double it:\n\n    beta = 0.5\n", 0.5),
        ("Output:\n```\nbeta = 0.5\n```", 0.25),
        ("\n    beta = 0.5\n", 0.25),
    ],
)
def test_bare_values_in_a_page_are_code_unless_they_are_output(write, between, beta):
    first, last = f"{R}beta <- 0.25; gamma <- 0.25", "ode(c(S = 7, I = 1), 0:9, sir, NULL)"
    page = f"```r\n{first}\n```\n{between}\n```r\n{last}\n```\n"
    assert ct.load_model(write("m.md", page)).parameters["beta"] == beta


def test_the_values_of_a_listing_with_another_incidence_are_not_the_texts(write):
    code = R.replace("S*I", "S*I/N") + "p <- c(beta = 0.5, gamma = 0.25, N = 8)"
    with pytest.raises(ct.InputError, match="no value for `beta`"):
        ct.load_model(write("m.md", f"{PRINTED}\n\n```r\n{code}\n```\n"))


def test_a_class_whose_keywords_override_its_defaults_has_those(write):
    code = """class Model:
    def __init__(self, **options):
        self.beta, self.gamma, self.n = 0.5, 0.25, 1
        for key, value in options.items():
            setattr(self, key, value)

    def rates(self, t, y):
        S, I = y[0], y[self.n]
        return [-self.beta*S*I, self.beta*S*I - self.gamma*I]
"""
    assert rates_at(ct.load_model(write("m.py", code)), (2, 3)) == RATES
