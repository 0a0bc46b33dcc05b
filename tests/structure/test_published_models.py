"""Models as papers print them, against 40-digit next-generation matrices and branches."""

import pytest
from examples import PUBLISHED, close, published
from spellings import SPELLINGS

import continuation as ct


def assert_holds(found, expected, tolerance=1e-8):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(found[key], value, 1e-4 if key == "final_size" else tolerance)
    elif isinstance(expected, list):
        for each, value in zip(found, expected, strict=True):
            assert_holds(each, value)
    elif expected is None or isinstance(expected, bool | str):
        assert found == expected
    else:
        assert found == close(expected, tolerance)


def assert_meets(model, case):
    ask = case["ask"]
    result = ct.diagram(model, ask.get("vary"), range=ask.get("ranges", [None])[0])
    found = result.to_dict()
    found["strains"] = sorted(found["strains"] or (), key=lambda strain: strain["r0"])
    assert_holds(found, case["expect"])
    assert bool(result.warnings) == (model.name == "cycling_hosts")
    assert not ct.check(model).unbalanced
    if "stable_equilibrium" in case:
        (stable,) = [each for each in ct.equilibria(model) if each.stable]
        assert_holds(stable.state, case["stable_equilibrium"])


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_model_as_printed_meets_the_reference(name):
    assert_meets(published(name), PUBLISHED[name])


@pytest.mark.parametrize("respell", SPELLINGS)
@pytest.mark.parametrize("name", PUBLISHED)
def test_another_spelling_changes_nothing(name, respell):
    assert_meets(respell(published(name)), PUBLISHED[name])


@pytest.mark.parametrize("name", PUBLISHED)
def test_r0_is_the_same_whichever_parameter_is_named(name):
    model, expected = published(name), PUBLISHED[name]["expect"]
    numbers = [
        ct.r0(model.with_infection(transmission=each)).r0 for each in list(model.parameters)[-3:]
    ]
    reference = expected.get("r0", expected.get("disease_free_states", [{}])[-1].get("r0"))
    assert_holds(numbers, [reference] * 3)


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_default_diagram_is_drawn_stored_and_read_back(name, tmp_path):
    result = ct.diagram(published(name))
    assert result.outbreaks or result.branches
    result.save(tmp_path / "result.h5")
    assert ct.load(tmp_path / "result.h5") == result
    result.save_figure(tmp_path / "figure.svg")
    assert len({len(column) for column in result.columns().values()}) == 1
