"""Seeded properties: what must not change the answer, and families with a closed form."""

import pytest
from examples import (
    DIAGRAMS,
    case_model,
    case_options,
    close,
    saturated_treatment_fold,
    vaccination_fold,
    values_of,
)
from hypothesis import given, settings
from hypothesis import strategies as st

import continuation as ct

seeded = settings(derandomize=True, deadline=None, max_examples=15, database=None)
many = settings(seeded, max_examples=150)
NAMES = [
    "limited_forward_with_subthreshold_fold",
    "saturated_barely_backward",
    "night_delta_099",
    "sis_vaccination",
    "hospital_beds",
    "waning_stages",
    "isola",
    "catalytic",
]


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


def assert_meets_reference(result, name):
    expect = DIAGRAMS[name]["expect"]
    assert result.warnings == ()
    for kind in ("folds", "hopfs"):
        assert values_of(getattr(result, kind)) == close(
            sorted(p["parameter"] for p in expect[kind])
        )
    assert [h.criticality for h in result.hopfs] == [h["criticality"] for h in expect["hopfs"]]
    assert result.direction == expect.get("direction")
    for key in ("threshold", "r0_critical"):
        assert getattr(result, key) == (close(expect[key]) if expect.get(key) else None)


def rescaled(name, units, time):
    """The model in the states X = unit*x. The units are parameters, so it compiles once."""
    keys = case_model(DIAGRAMS[name]).to_dict()
    states = list(keys["equations"])
    units = dict(zip(states, units, strict=False))
    keys["definitions"] = keys.get("definitions", {}) | {s: f"big_{s}/unit_{s}" for s in states}
    for table in ("equations", "new_infections"):
        keys[table] = {f"big_{s}": f"pace*unit_{s}*({t})" for s, t in keys.get(table, {}).items()}
    keys["parameters"] |= {f"unit_{s}": unit for s, unit in units.items()} | {"pace": time}
    keys["initial"] = {f"big_{s}": value * units[s] for s, value in keys.get("initial", {}).items()}
    keys["infected"] = [f"big_{s}" for s in keys.get("infected", [])]
    return ct.Model(**keys)


@pytest.mark.parametrize("name", NAMES)
@seeded
@given(units=st.lists(powers_of_ten(-9, 12), min_size=8, max_size=8), time=powers_of_ten(-6, 6))
def test_special_points_do_not_depend_on_the_units_of_states_or_time(name, units, time):
    result = ct.diagram(rescaled(name, units, time), **case_options(DIAGRAMS[name]))
    assert_meets_reference(result, name)


@pytest.mark.parametrize("name", NAMES)
@settings(seeded, max_examples=3)
@given(data=st.data())
def test_special_points_do_not_depend_on_the_order_of_the_equations(name, data):
    keys = case_model(DIAGRAMS[name]).to_dict()
    keys["equations"] = dict(data.draw(st.permutations(list(keys["equations"].items()))))
    assert_meets_reference(ct.diagram(ct.Model(**keys), **case_options(DIAGRAMS[name])), name)


@pytest.mark.parametrize("name", NAMES)
@seeded
@given(widening=powers_of_ten(0, 3), max_step=powers_of_ten(-3, 0))
def test_special_points_do_not_depend_on_the_window_or_the_step(name, widening, max_step):
    options = case_options(DIAGRAMS[name])
    key = "range" if "range" in options else "r0_range"
    options[key] = (options[key][0] / widening, options[key][1] * widening)
    result = ct.diagram(case_model(DIAGRAMS[name]), **options, max_step=max_step)
    assert_meets_reference(result, name)


def assert_fold(model, r0_critical):
    result = ct.diagram(model, cycles=False)
    assert result.warnings == ()
    assert result.direction == ("forward" if r0_critical is None else "backward")
    assert result.r0_critical == (None if r0_critical is None else close(r0_critical))


# Down to a part in ten million either side of the value at which a is zero.
OFFSETS = st.one_of(powers_of_ten(-7, 2), powers_of_ten(-7, -0.01).map(lambda offset: -offset))


@many
@given(factors=st.lists(powers_of_ten(-1, 1), min_size=6, max_size=6), offset=OFFSETS)
def test_saturated_treatment_matches_its_closed_form(factors, offset):
    model = ct.load_model("saturated_treatment")
    names = ("A", "d", "k", "gamma", "epsilon", "r")
    model = model.with_parameters(
        **{n: model.parameters[n] * f for n, f in zip(names, factors, strict=True)}
    )
    model = model.with_parameters(
        alpha=saturated_treatment_fold(model.parameters)[1] * (1 + offset)
    )
    assert_fold(model, saturated_treatment_fold(model.parameters)[0])


@many
@given(factors=st.lists(powers_of_ten(-1, 0.9), min_size=4, max_size=4), offset=OFFSETS)
def test_vaccination_matches_its_closed_form(factors, offset):
    model = ct.load_model("sis_vaccination")
    names = ("mu", "phi", "theta", "sigma")
    mu, phi, theta, sigma = (model.parameters[n] * f for n, f in zip(names, factors, strict=True))
    leaving = (mu + theta + sigma * phi) ** 2 / (sigma * (1 - sigma) * phi)
    recovery = max(leaving * (1 + offset) - mu, 0.0)
    model = model.with_parameters(mu=mu, phi=phi, theta=theta, sigma=sigma, c=recovery)
    assert_fold(model, vaccination_fold(model.parameters))


def test_the_direction_is_degenerate_where_a_is_zero():
    model = ct.load_model("saturated_treatment")
    result = ct.diagram(model.with_parameters(alpha=saturated_treatment_fold(model.parameters)[1]))
    assert (result.direction, result.folds, result.warnings) == ("degenerate", (), ())
