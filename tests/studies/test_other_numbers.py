"""Night, Nthiiri, SEIR-FLA and Kahuru. The expected numbers were computed independently."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import continuation as ct
from studies import kahuru, night

NIGHT, KAHURU = ct.load_model("night"), ct.load_model("kahuru")


@pytest.mark.parametrize(
    ("name", "values", "r0"),
    [
        ("night", {}, "9.119e+06"),
        ("nthiiri", {}, "0.36144"),
        ("nthiiri", {"beta": 0.25, "alpha": 0.91}, "0.016"),
        ("seir_fla", {}, "0.0017932"),
        ("seir_fla", {"gamma": 0}, "4.88418"),
        ("kahuru", {}, "41.398"),
        ("kahuru", {"delta_e": 0}, "39.5142764456"),
    ],
)
def test_r0_and_a_forward_bifurcation(name, values, r0):
    result = ct.r0(ct.load_model(name).with_parameters(**values))
    digits = len(r0.partition("e")[0].replace(".", "").lstrip("0"))
    assert (f"{result.r0:.{digits}g}", result.direction) == (r0, "forward")


@pytest.mark.parametrize(
    ("values", "critical"), [({"delta": 0.99}, "0.646091"), ({"omega": 0.675}, "0.907218")]
)
def test_night_is_backward_within_its_own_table(values, critical):
    result = ct.diagram(NIGHT.with_parameters(**values))
    assert (result.direction, f"{result.r0_critical:.6g}") == ("backward", critical)
    assert night.printed_a1(result.model.with_parameters(beta=result.threshold)) < 0


@pytest.mark.parametrize(("delta", "peak"), [(0.18, 4.635e7), (0.23, 4.635e7), (0.32, 4.634e7)])
def test_the_peak_in_night_hardly_depends_on_delta(delta, peak):
    model = NIGHT.with_parameters(delta=delta).with_initial(SN=5.478e7, I=6.75e4, C=1e4)

    def rates(time, y):
        return list(model.rates(dict(zip(model.states, y, strict=True))).values())

    start, times = list(model.initial.values()), np.linspace(0.5, 0.7, 2001)
    explicit = solve_ivp(rates, (0, 0.7), start, "DOP853", t_eval=times, rtol=1e-11).y[2].max()
    found = ct.simulate(model, 20).runs[0].peak["I"]
    assert found == pytest.approx(explicit, rel=1e-7)
    assert round(found, -4) == peak


def test_the_infested_in_night_at_time_20():
    final = ct.simulate(NIGHT, 20, initial={"SN": 5.478e7, "I": 6.75e4, "C": 1e4}).final
    assert round(final["I"]) == 1812024


def test_the_printed_r0_of_kahuru_doubles_the_threshold():
    assert f"{kahuru.printed_r0(KAHURU):.12g}" == "39.5142764456"
    assert f"{ct.r0(KAHURU).threshold:.6g}" == "0.00576845"
    assert f"{ct.r0(KAHURU.with_parameters(delta_e=0)).threshold:.4g}" == "0.01215"


def test_table_4_of_kahuru():
    expected = dict.fromkeys(KAHURU.parameters, 0.0)
    expected |= dict.fromkeys(["b_A", "alpha_EA", "N_A", "beta_EA", "epsilon_A"], 1.0)
    expected |= {"mu_F": -0.9985520995, "k": -0.9985520995, "r_F": 400 / 400.58}
    expected |= {"mu_A": -1.070351759, "sigma_A": -0.9296482412}
    found = ct.sensitivity(KAHURU.with_parameters(delta_e=0)).elasticities
    assert found == pytest.approx(expected, abs=5e-10)
    assert round(found["r_F"], 7) == 0.9985521
