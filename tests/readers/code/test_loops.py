"""Loops that step a model by hand. At S = 2 and I = 3, the rates of this SIR are -3 and 2.25."""

import pytest
from other_forms import rates_at

import continuation as ct

START = {
    "py": "import numpy as np\nbeta = 0.5; gamma = 0.25; dt = 0.01; n = 500\n",
    "R": "beta <- 0.5; gamma <- 0.25; dt <- 0.01; n <- 500\n",
    "m": "beta = 0.5; gamma = 0.25; dt = 0.01; n = 500;\n",
}
ARRAYS = "S = np.zeros(n); I = np.zeros(n); S[0] = 9; I[0] = 1\n"
EULER = (
    "    S[i+1] = S[i] - dt*beta*S[i]*I[i]\n    I[i+1] = I[i] + dt*(beta*S[i]*I[i] - gamma*I[i])\n"
)
SCALARS = "S = 9; I = 1\nfor i in range(n):\n    S -= dt*beta*S*I\n    I += dt*(beta*S - gamma)*I\n"
RATES = "def f(y):\n    S, I = y\n    return np.array([-beta*S*I, beta*S*I - gamma*I])\n"


def indented(text):
    return "".join(f"    {line}\n" for line in text.splitlines())


NESTED = "S = 9; I = 1\nfor day in range(9):\n" + indented(SCALARS.partition("\n")[2])


@pytest.mark.parametrize(
    ("kind", "code"),
    [
        ("py", ARRAYS + "for i in range(n - 1):\n" + EULER),
        ("py", "n = 10**6\n" + ARRAYS + "for i in range(n - 1):\n" + EULER),
        ("py", ARRAYS + "i = 0\nwhile I[i] > 0.1 and i < n - 1:\n" + EULER + "    i += 1"),
        ("py", ARRAYS + "for i, t in enumerate(np.linspace(0, 5, n)):\n" + EULER),
        ("py", SCALARS + "    if I < 0.1:\n        break"),
        ("py", SCALARS + "    S = max(S, 0)\n    if I < 0:\n        I = 0"),
        ("py", "def run(dt):\n" + indented(SCALARS) + "for k in range(3):\n    run(dt)"),
        ("py", NESTED),
        ("py", "h = dt/n\n" + SCALARS.replace("dt", "h")),
        ("py", "for beta in (0.5, 0.9):\n" + indented(SCALARS)),
        ("py", ARRAYS + "for beta in (0.5, 0.9):\n" + indented("for i in range(9):\n" + EULER)),
        (
            "py",
            "S, I = [9], [1]\nfor _ in range(n):\n    new = beta*S[-1]*I[-1]*dt\n"
            "    S.append(S[-1] - new)\n    I.append(I[-1] + new - gamma*I[-1]*dt)",
        ),
        (
            "py",
            "S, I = [9], [1]\nfor k in range(1, n):\n    S.append(S[k-1]/(1 + dt*beta*I[k-1]))\n"
            "    I.append((I[k-1] + dt*beta*S[k]*I[k-1])/(1 + dt*gamma))",
        ),
        (
            "py",
            RATES + "y = np.zeros((n, 2)); y[0] = [9, 1]\nfor i in range(n - 1):\n"
            "    k1 = f(y[i]); k2 = f(y[i] + dt/2*k1); k3 = f(y[i] + dt/2*k2)\n"
            "    y[i+1, :] = y[i] + dt/6*(k1 + 2*k2 + 2*k3 + f(y[i] + dt*k3))",
        ),
        (
            "py",
            "class M:\n    def run(self):\n        self.S = [9]; self.I = [1]; self.b = beta\n"
            "        for i in range(n):\n            S, I = self.S[i], self.I[i]\n"
            "            self.S.append(S - dt*self.b*S*I)\n"
            "            self.I.append(I + dt*(self.b*S - gamma)*I)\nM().run()",
        ),
        (
            "R",
            "S <- 9; I <- 1\nfor (i in 2:n) {\n  new <- S[i-1]*(1 - exp(-beta*I[i-1]*dt))\n"
            "  S[i] <- S[i-1] - new\n  I[i] <- I[i-1]*exp(-gamma*dt) + min(new, S[i-1])\n}",
        ),
        (
            "R",
            "y <- matrix(0, n, 2, dimnames = list(NULL, c('S', 'I'))); y[1, ] <- c(9, 1)\n"
            "for (i in 1:(n - 1)) {\n  new <- beta*y[i, 'S']*y[i, 'I']\n"
            "  y[i + 1, ] <- y[i, ] + dt*c(-new, new - gamma*y[i, 'I'])\n}",
        ),
        (
            "m",
            "S = 9; I = 1; t = 0; N = 10;\nfor i = 1:n\n  t(i+1) = t(i) + dt;\n"
            "  S(i+1) = S(i) - dt*beta*S(i)*(N(i) - S(i));\n"
            "  I(i+1) = I(i) + dt*(beta*S(i) - gamma)*I(i);\n  N(i+1) = S(i+1) + I(i+1);\nend",
        ),
        (
            "m",
            "S = 9; I = 1;\nfor t = 0:dt:5\n  S(end+1) = S(end) - dt*beta*S(end)*I(end);\n"
            "  I(end+1) = I(end) + dt*(beta*S(end) - gamma)*I(end);\nend",
        ),
    ],
)
def test_a_loop_is_read_as_the_limit_of_its_steps(load, kind, code):
    model = load(f"m.{kind}", START[kind] + code)
    assert dict(model.initial) == {"S": 9, "I": 1}
    assert rates_at(model, (2, 3)) == pytest.approx([-3, 2.25], rel=1e-14)
    assert sorted(model.parameters.values()) == [0.25, 0.5]


@pytest.mark.parametrize("change", ["assign('beta', 0.1)", "beta <<- 0.1"])
def test_a_value_that_r_changes_by_the_way_is_noticed(load, change):
    code = f"S <- 9\nfor (i in 1:n) {{\n  S <- S - dt*beta*S\n  if (i > 9) {change}\n}}"
    with pytest.raises(ct.InputError, match=r"`beta` is changed|which the loop counts"):
        load("m.R", START["R"] + code)


def test_a_loop_that_runs_twice_gets_a_note(load, caplog):
    load("m.py", START["py"] + "def run(beta):\n" + indented(SCALARS) + "run(0.5); run(0.1)")
    assert "solved more than once" in caplog.text


def test_a_loop_over_groups_is_part_of_one_step(load):
    code = (
        "S = np.zeros((2, n)); S[:, 0] = [4, 5]; k = [1, 3]\nfor i in range(n - 1):\n"
        "    for a in range(2):\n        S[a, i+1] = S[a, i] - dt*k[a]*S[a, i]*S[1 - a, i]"
    )
    assert rates_at(load("m.py", START["py"] + code), (2, 3)) == [-6, -18]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        (SCALARS + "    if i > 50:\n        beta = 0.1", "`i`, which the loop counts"),
        (SCALARS + "    if I > 3:\n        beta = 0.1", "jump"),
        (NESTED + "    if day > 5:\n        beta = 0.1", "changes `beta` in the course of the run"),
        (NESTED + "    S -= 0.1*S", "changes `S` in the course of the run"),
        (SCALARS.replace("dt*", "dt/n*"), "`n`, a number of steps"),
        (SCALARS + "    S = max(S - 5*dt, 0)", "`S` changes in a loop"),
        (SCALARS + "    S -= min(5*dt, S)", "`S` changes in a loop"),
        (SCALARS + "    beta *= 0.99", "`beta` changes in a loop by more than a rate"),
        (SCALARS + "    I += dt*np.random.normal()", "is not read"),
        (SCALARS + "    I = round(I)", "a rounded number"),
        (SCALARS + "    S -= 0.01*S", "`S` changes in a loop by more than a rate"),
        (SCALARS.replace("dt*", ""), "no loop that adds them up in steps of `dt`"),
        (ARRAYS + "for i in range(n):\n" + EULER.replace("*I[i]\n", "*I[i-9]\n"), "not the last"),
        (ARRAYS + "for i in range(n):\n" + EULER.replace("gamma", "sum(I)"), "not the last"),
        (ARRAYS + "for i in range(n):\n" + EULER + "    S[S > 8] = 8", "`S` is changed"),
        (
            ARRAYS + "def jab(x):\n    x[:] = 0\nfor i in range(n):\n" + EULER + "    jab(S)",
            "`S` is changed",
        ),
        ("def now():\n    return I\n" + SCALARS.replace("gamma", "now()"), "set by a loop"),
        ("def jab():\n    global S\n    S = 0\n" + SCALARS + "    jab()", "`S` is changed"),
        (ARRAYS.replace("(n)", "(n, int)") + "for i in range(n):\n" + EULER, "integers"),
    ],
)
def test_a_loop_that_is_no_differential_equation_is_refused(load, code, message):
    with pytest.raises(ct.InputError, match=message):
        load("m.py", START["py"] + code)


@pytest.mark.parametrize(
    ("kind", "code"),
    [
        ("py", "for i in range(n):\n    k = 3 if i*dt >= 2 else 1\n    S -= dt*k*S"),
        ("py", "for i in range(n):\n    k = 3 if i >= 2/dt else 1\n    S -= dt*k*S"),
        ("py", "t = np.arange(n)*dt\nfor i in range(n):\n    S -= dt*(3 if t[i] > 2 else 1)*S"),
        ("py", "u = [1]*200 + [3]*300\nfor i in range(n):\n    S -= dt*u[i]*S"),
        ("m", "for i = 1:n\n  k = 1;\n  if i > 200, k = 3; end\n  S = S - dt*k*S;\nend"),
        ("R", "for (i in 0:n) {\n  S <- S - dt*ifelse(i*dt < 2, 1, 3)*S\n}"),
    ],
)
def test_a_counter_may_tell_the_time(load, kind, code):
    model = load(f"m.{kind}", f"{START[kind]}S = 9\n{code}")
    assert [rates_at(model.at_time(time), (2,))[0] for time in (0, 1.9, 2.1)] == [-2, -2, -6]


def test_a_counter_in_a_wave_keeps_its_period(load):
    code = "S = 9\nfor i in range(n):\n    S -= dt*(2 + np.cos(np.pi*i*dt))*S"
    model = load("m.py", START["py"] + code)
    assert [rates_at(model.at_time(t), (1,))[0] for t in (0, 1)] == pytest.approx([-3, -1])


@pytest.mark.parametrize("rate", ["(1 + i*dt)", "(3 if i % 7 <= 4 else 1)", "(3 if i == 5 else 1)"])
def test_a_counter_that_is_more_than_a_time_is_refused(load, rate):
    with pytest.raises(ct.InputError, match="which the loop counts"):
        load("m.py", START["py"] + f"S = 9\nfor i in range(n):\n    S -= dt*{rate}*S")


def test_what_multiplies_each_derivative_is_the_step(load):
    code = (
        "S = 9; H = 1; w = 0.1;\nfor i = 1:n\n  dS = -beta*S*H; dH = beta*S*H - gamma*H;\n"
        "  S = S + dS*w; H = H + w*dH;\nend"
    )
    assert rates_at(load("m.m", START["m"] + code), (2, 3)) == pytest.approx([-3, 2.25])
