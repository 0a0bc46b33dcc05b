import pytest

import continuation as ct
from continuation.model.catalogue import catalogue


def assumed(name):
    return {key for key, each in ct.load_model(name).parameter_details.items() if each.assumed}


@pytest.mark.parametrize("name", catalogue())
def test_a_model_has_a_source_and_describes_each_parameter(name):
    model = ct.load_model(name)
    assert model.name == name
    assert model.source and model.description
    for key, each in model.parameter_details.items():
        assert each.description, key
        assert each.range is None or each.range[0] <= each.value <= each.range[1], key


def test_values_that_no_paper_gives_are_marked_as_assumed():
    table_3 = {
        "k",
        "sigma_A",
        "mu_A",
        "mu_F",
        "r_F",
        "beta_EA",
        "b_A",
        "epsilon_A",
        "alpha_EA",
        "N_A",
    }
    assert assumed("kahuru") == set(ct.load_model("kahuru").parameters) - table_3
    assert assumed("imbusi_limited_treatment") == {"alpha", "beta"}


def test_the_extension_without_saturation_is_the_published_model():
    published = ct.load_model("imbusi", scenario="fig2").with_parameters(beta=3)
    extension = ct.load_model("imbusi_limited_treatment").with_parameters(alpha=0)
    state = {name: 1.5 + k for k, name in enumerate(published.states)}
    assert extension.rates(state) == pytest.approx(published.rates(state), rel=1e-14)
