"""Time and events in a model file. Each expected value is a closed form."""

import math

import numpy as np
import pytest
from commands import as_json, invoke, refusal

import continuation as ct

LOCKDOWN = """
infected = ["I"]
transmission = "beta"
[flows]
"S -> I" = "beta*(1 - cut*step(t - T))*S*I/(S + I + R)"
"I -> R" = "gamma*I"
[parameters]
beta = 0.6
gamma = 0.2
cut = 0.5
T = 10
[initial]
S = 999
I = 1
[[events]]
at = "2*T"
set = { gamma = "2*gamma", S = "S/2", R = "R + S/2" }
"""


def area(rate, until, **keys):
    model = ct.Model(equations={"x": rate}, **keys)
    return ct.simulate(model, until, times=2).final["x"]


@pytest.mark.parametrize(
    ("rate", "until", "expected"),
    [
        ("cos(t)", 2, math.sin(2)),
        ("time", 2, 2),
        ("step(t - 700)*step(700.001 - t)", 1000, 0.001),
        ("step(0.001 - abs(t - 700.3))", 1000, 0.002),
        ("step(1e-6 - (t - 700.3)^2)", 1000, 0.002),
        ("exp(-((t - 700.3)/0.01)^2)", 1000, 0.01 * math.sqrt(math.pi)),
        ("step(0.01 - mod(t, 7))", 700, 1),
        ("step(cos(2*pi*t) - cos(0.001))", 200, 200 * 0.001 / math.pi),
        ("floor(t)", 100, 4950),
        ("ceil(t) + sign(t - 1)", 3, 7),
        ("table(t, 3, 1, 10, 100)", 4.5, 117),
        ("interpolate(t, 3, 0, 2, 4)", 4, 6 + 0.5 + 0.25),
        ("step(t - 5)*sqrt(t - 5)", 9, 16 / 3),
    ],
)
def test_no_jump_or_pulse_is_stepped_over(rate, until, expected):
    assert area(rate, until) == pytest.approx(expected, rel=1e-7)


def test_a_declared_t_stays_the_users():
    assert area("t + time", 2, parameters={"t": 5}) == pytest.approx(12)
    model = ct.Model(equations={"x": "period - t*x"}, parameters={"t": 2, "period": 3})
    assert ct.equilibria(model)[0].state == {"x": pytest.approx(1.5)}


def test_events_happen_exactly_and_show_in_the_output_of_their_time():
    events = [
        {"at": 0, "set": {"x": "x + 1"}},
        {"at": 1, "set": {"k": "2*k", "x": "x + k"}},
        {"when": "sin(pi*(t - 1.5))", "set": {"x": "3*x"}, "at_start": False},
    ]
    model = ct.Model(equations={"x": "-k*x"}, parameters={"k": 0.5}, events=events)
    found, at_one = ct.simulate(model, 4, times=5), math.exp(-0.5) + 0.5
    later = [3 * at_one / math.e, 3 * at_one / math.e**2, 9 * at_one / math.e**3]
    assert found["x"] == pytest.approx([1, at_one, *later], rel=1e-8)
    assert found.runs[0].events == pytest.approx((0, 1, 1.5, 3.5), rel=1e-14)
    assert found.runs[0].peak["x"] == pytest.approx(3 * at_one * math.exp(-0.5), rel=1e-8)
    assert ct.simulate(model, 1).final["x"] == pytest.approx(at_one, rel=1e-8)


def test_an_event_may_move_the_next():
    events = [{"when": "step(t - next)", "set": {"x": "x + 1", "next": "2*next"}}]
    assert area("0", 100, parameters={"next": 1}, events=events) == 7


def test_events_that_coincide_happen_as_written_with_a_warning():
    events = [{"at": 1, "set": {"x": "x + 1"}}, {"at": 1, "set": {"x": "5*x"}}]
    found = ct.simulate(ct.Model(equations={"x": "0"}, events=events), 2)
    assert found.final["x"] == 5
    assert "coincide at t = 1" in found.warnings[0]


@pytest.fixture
def lockdown(tmp_path):
    (tmp_path / "lockdown.toml").write_text(LOCKDOWN)
    return tmp_path / "lockdown.toml"


def test_the_effective_r_follows_the_rates_and_the_susceptible(lockdown, tmp_path):
    found = ct.simulate(ct.load_model(lockdown), 40, times=9)
    numbers = np.select([found.time < 10, found.time < 20], [3, 1.5], 0.75)
    assert found.runs[0].r_effective == pytest.approx(numbers * found["S"] / 1000, rel=1e-9)
    assert found.columns()["r_effective"] == pytest.approx(found.runs[0].r_effective)
    assert [each.get_ylabel() for each in found.plot().figure.axes] == ["state", "effective $R$"]
    found.save(tmp_path / "run.h5")
    assert ct.load(tmp_path / "run.h5") == found


@pytest.mark.parametrize(("time", "r0"), [(None, 3), (9.9, 3), (10, 1.5), (20, 0.75), (1e6, 0.75)])
def test_a_model_that_changes_is_frozen_and_says_so(lockdown, time, r0):
    printed = as_json("r0", lockdown, *(() if time is None else ("--at", time)))
    assert (printed["r0"], printed["at"]) == (pytest.approx(r0, rel=1e-12), time or 0)
    assert any(f"frozen at t = {time or 0:g}" in note for note in printed["notes"])
    escaped = 1 - printed["final_size"]
    assert math.log(escaped / 0.999) == pytest.approx(-r0 * (1 - escaped), rel=1e-6)


def test_a_value_that_is_set_moves_events_and_outlasts_them(lockdown):
    assert as_json("r0", lockdown, "--at", 25, "--set", "T=20")["r0"] == pytest.approx(1.5)
    assert as_json("r0", lockdown, "--at", 25, "--set", "gamma=0.1")["r0"] == pytest.approx(3)


def test_every_analysis_says_that_it_has_frozen_the_model(lockdown):
    keys = ct.load_model(lockdown).to_dict()
    keys["equations"]["S"] += " + R/9"
    keys["equations"]["R"] += " - R/9"
    keys["parameters"]["gamma"] = {"value": 0.2, "range": [0.1, 0.3]}
    model = ct.Model(**keys).at_time(15)
    plane = ct.plane(model, ["beta", "gamma"], range=(0.1, 1))
    others = (ct.diagram, ct.equilibria, ct.cycles, ct.r0_curve, ct.sensitivity)
    for found in (plane, ct.ensemble(model, 3), *(each(model) for each in others)):
        assert found.at == 15
        assert any("frozen at t = 15" in note for note in found.notes)
    assert plane.curves[0]["beta"] == pytest.approx(2 * plane.curves[0]["gamma"])


def test_a_flow_that_starts_later_is_no_part_of_the_frozen_model():
    model = ct.Model(
        flows={"S -> I": "2*S*I", "I -> R": "I", "R -> S": "w*step(t - T)*R"},
        parameters={"w": 0.1, "T": 50},
        initial={"S": 1},
        infected=["I"],
    )
    assert ct.r0(model).final_size == pytest.approx(0.7968, abs=1e-4)
    assert ct.equilibria(model.at_time(60))[-1].state["S"] == pytest.approx(0.5)


def test_conversion_keeps_time_and_events(lockdown, tmp_path):
    for options in ((), ("--at", 25)):
        invoke("convert", lockdown, *options, "--out", tmp_path / "copy.toml", "--force")
        model = ct.load_model(lockdown)
        assert ct.load_model(tmp_path / "copy.toml") == (model.at_time(25) if options else model)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('at = "2*T"', 'when = "I - 50"', "event 1: an event that a state triggers"),
        ('at = "2*T"', 'at = "I"', "event 1, at: must be a number"),
        ('at = "2*T"', "time = 5", "unknown key `time`"),
        ('gamma = "2', 'gama = "2', "did you mean `gamma`"),
        ("[[events]]", "[events]", r"[[events]]"),
        ("step(t - T)", "(t > T)", "step(t - T)"),
        ("step(t - T)", "1/t", "undefined at t = 0"),
    ],
)
def test_a_slip_is_named(lockdown, old, new, message):
    lockdown.write_text(LOCKDOWN.replace(old, new))
    assert message in refusal("r0", lockdown)
