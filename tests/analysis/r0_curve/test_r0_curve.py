import json

import numpy as np
import pytest
from click.testing import CliRunner

import continuation as ct
from continuation.cli import epifold

VACCINATION = ct.load_model("sis_vaccination")


def test_the_curve_follows_a_disease_free_state_that_moves():
    curve = ct.r0_curve(VACCINATION, "phi", range=(0, 1))
    phi = curve.parameter
    assert (phi[0], phi[-1]) == (0, 1)
    assert curve.r0 == pytest.approx(2 * (0.02 + 0.1 * phi) / (1.01 * (0.02 + phi)), rel=1e-10)
    assert curve.thresholds == pytest.approx((0.02 * 0.99 / 0.81,))


def test_the_default_window_is_the_range_or_holds_the_threshold():
    assert ct.r0_curve(ct.load_model("imbusi")).window == (0, 2)
    night = ct.r0_curve(ct.load_model("night"))
    assert night.logarithmic
    assert night.window[0] < night.thresholds[0] < 3.2398e-7 < night.window[1]


def test_values_without_an_r0_are_gaps_with_a_note():
    curve = ct.r0_curve(ct.load_model("waning_stages"), "gamma", range=(0, 4), points=5)
    np.testing.assert_allclose(curve.r0, [np.nan, 2, 1, 2 / 3, 0.5])
    assert "undefined at gamma = 0" in curve.notes[-1]


def test_a_parameter_that_r0_ignores_gives_a_level_line():
    curve = ct.r0_curve(ct.load_model("waning_stages"), "epsilon", range=(0.01, 1))
    assert "R0 stays at 2" in curve.verdict
    assert curve.thresholds == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [({"range": (2, 1)}, "reversed"), ({"vary": "Phi"}, "`phi`"), ({"points": 1}, "at least 2")],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ct.InputError, match=message):
        ct.r0_curve(VACCINATION, **options)


def test_the_command_writes_a_curve_that_loads_back(tmp_path):
    arguments = ["r0", "sis_vaccination", "--curve", "--vary", "c", "--range", "0", "2", "--json"]
    data = json.loads(CliRunner().invoke(epifold, [*arguments, "--out", str(tmp_path)]).stdout)
    assert data["r0"] == pytest.approx(2 * 0.05 / 0.32 / (0.01 + np.array(data["parameter"])))
    assert ct.load(tmp_path / "r0_curve.h5") == ct.r0_curve(VACCINATION, "c", range=(0, 2))
    assert (tmp_path / "r0_curve.png").exists()
