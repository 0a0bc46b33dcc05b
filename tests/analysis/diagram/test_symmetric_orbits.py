"""Each orbit is listed once, and an interval that the window cuts is said to go on."""

import math

import pytest
from examples import close, epidemic, values_of

import continuation as ct


def with_two_pitchforks():
    """The circle of radius^2 = p has z = 0, and z^2 = (p - 1)*(2 - p) branches off it."""
    along, across = "x*(p - s) - y", "z*((s - 1)*(2 - s) - z^2)"
    return ct.Model(
        equations={"u": f"{along} + {across}", "v": f"{along} - {across}", "y": "y*(p - s) + x"},
        definitions={"x": "(u + v)/2", "z": "(u - v)/2", "s": "x^2 + y^2"},
        parameters={"p": 0.5},
    )


def lorenz(rho):
    equations = {"x": "10*(y - x)", "y": "rho*x - y - x*z", "z": "x*y - 8/3*z"}
    return ct.Model(equations=equations, parameters={"rho": rho})


def test_a_pitchfork_of_cycles_is_no_fold():
    found = ct.diagram(with_two_pitchforks(), "p", range=(-0.5, 3))
    assert (found.cycle_folds, len(found.cycle_branches), found.warnings) == ((), 3, ())
    assert values_of(found.cycle_branch_points) == close([1, 2], 1e-6)
    assert [each.parameter for each in found.multistable] == [close((1, 2), 1e-6)]


def test_mirror_images_are_two_orbits():
    found = ct.cycles(with_two_pitchforks().with_parameters(p=1.5))
    middles = sorted((x.maximum["u"] + x.minimum["u"]) / 2 for x in found if x.stable)
    assert (middles, len(found)) == (close([-0.5, 0.5], 1e-6), 3)


def test_two_serotypes_are_bistable_only_from_their_pitchfork():
    """The pitchfork is a reference value, from a computation outside this library."""
    equations = {"X": "m*(1 - X) - beta*(P1 + e*Q1 + P2 + e*Q2)*X"}
    for k, j in ("12", "21"):
        own, other = (f"beta*(P{n} + e*Q{n})" for n in (k, j))
        equations |= {
            f"P{k}": f"{own}*X - (g + m)*P{k}",
            f"C{k}": f"g*P{k} - (w + m)*C{k}",
            f"Y{k}": f"w*C{k} - ({other} + m)*Y{k}",
            f"Q{k}": f"{own}*Y{j} - (g + m)*Q{k}",
        }
    values = {"beta": 100, "g": 50, "w": 2, "m": 0.016, "e": 0.3}
    model = epidemic(equations, values, ["P1", "P2", "Q1", "Q2"])
    found = ct.diagram(model, "e", range=(0, 1.3))
    assert [each.parameter[0] for each in found.multistable] == close([0.4187480029], 1e-6)
    assert (len(found.cycle_branches), len(found.cycle_branch_points)) == (3, 2)


@pytest.mark.parametrize("rho", [243, 280, 287])
def test_an_orbit_that_touches_no_hopf_point_is_followed(rho):
    """The doublings are from AUTO-07p."""
    found = ct.diagram(lorenz(rho), "rho", range=(200, 300))
    # Each is there twice, as the orbit has a mirror image.
    doublings = values_of(found.period_doublings)[-6:]
    assert doublings[::2] == close(doublings[1::2], 1e-7)
    assert doublings[::2] == close([215.966, 218.210, 229.407], 3e-6)
    # The symmetric orbit, which they leave at 312.97, is unstable here and never doubles.
    assert len(found.period_doublings) == 8 and len(found.cycle_branches) == 9


def test_a_state_that_is_nil_until_the_symmetry_breaks():
    """The circle has z = 0, and z^2 = a - 1 branches off it."""
    equations = {"x": "x*(a - q) - y", "y": "y*(a - q) + x", "z": "(q - 1)*z - z^3"}
    keys = {"definitions": {"q": "x^2 + y^2"}, "initial": {"x": 1, "z": 0.1}}
    model = ct.Model(equations=equations, parameters={"a": 2}, **keys)
    found = ct.diagram(model, "a", range=(-1, 3))
    assert (found.cycle_folds, found.warnings) == ((), ())
    assert [each.parameter for each in found.multistable] == [close((1, 3), 1e-6)]
    assert sorted(each.maximum["z"] for each in ct.cycles(model)) == pytest.approx([-1, 0, 1])


def test_two_pairs_that_cross_together_have_a_family_each():
    """In step the frequency is 1, and in turn it is sqrt(1 + 2*k)."""
    equations = {
        "x": "y",
        "y": "(m - x^2)*y - x + k*(u - x)",
        "u": "v",
        "v": "(m - u^2)*v - u + k*(x - u)",
    }
    model = ct.Model(equations=equations, parameters={"m": 0.5, "k": 0.3}, initial={"x": 1})
    periods = sorted(x.period[0] for x in ct.diagram(model, "m", range=(-0.5, 1)).cycle_branches)
    assert periods == close([2 * math.pi / math.sqrt(1.6), 2 * math.pi], 1e-6)


def test_a_pitchfork_beyond_the_window_still_leads_to_the_mirror_image():
    found = ct.diagram(lorenz(260), "rho", range=(240, 300))
    assert [(each.parameter, each.goes_on) for each in found.multistable] == [
        ((240, 300), (True, True))
    ]


def test_from_one_mirror_image_the_symmetric_orbit_and_the_other_are_found():
    """Sparrow (1982) has the symmetric orbit stable above about 313."""
    found = ct.diagram(lorenz(280), "rho", range=(250, 350))
    assert (found.cycle_folds, len(found.cycle_branches), found.warnings) == ((), 3, ())
    (pitchfork,), (shared,) = found.cycle_branch_points, found.multistable
    assert (pitchfork.parameter, shared.parameter[1]) == close((313, 313), 1e-3)
    assert shared.goes_on == (True, False)


def test_chaos_at_the_given_values_gets_a_note():
    assert any("neither settled" in x for x in ct.diagram(lorenz(28), "rho", range=(26, 30)).notes)


def test_an_orbit_that_is_reached_slowly_is_not_irregular():
    found = ct.cycles(ct.load_model("waning_stages").with_parameters(beta=1.3))
    assert ([x.period for x in found], found.irregular) == (close([99.43005471], 1e-7), False)


@pytest.mark.parametrize("edge", [2.5, 10])
def test_an_interval_that_reaches_the_edge_goes_on(edge, tmp_path):
    model = ct.load_model("saturated_treatment")
    model = model.with_parameters(beta=0.9 * ct.r0(model).threshold)
    found = ct.diagram(model, "alpha", range=(0.01, edge), cycles=False)
    assert found.bistable[-1].goes_on == (False, True)
    assert f"goes on beyond the window's edge at {edge}" in found.verdict
    assert f"< {edge}" not in found.verdict
    found.save(tmp_path / "d.h5")
    assert ct.load(tmp_path / "d.h5").verdict == found.verdict


def test_only_the_files_values_are_the_models_own():
    model = ct.load_model("seir_fla")
    assert "model's own values" in ct.diagram(model).verdict
    name = model.r0_parameter
    changed = model.with_parameters(**{name: 2 * model.parameters[name]})
    assert "model's own" not in ct.diagram(changed.with_infection(transmission=name)).verdict


@pytest.mark.parametrize("own", [3.5, 4.15])
def test_a_doubled_orbit_leads_back_to_each_shorter_one_once(own):
    # Rössler's system has no Hopf point in this window. The doublings are from shooting with SciPy.
    equations = {"x": "-y - z", "y": "x + 0.2*y", "z": "0.2 + z*(x - c)"}
    model = ct.Model(equations=equations, parameters={"c": own}, initial=dict.fromkeys("xyz", 1))
    result = ct.diagram(model, "c", range=(2, 4.18))
    doublings = [2.832445, 3.837358, 4.124215]
    assert [each.parameter for each in result.period_doublings] == pytest.approx(
        doublings, abs=1e-5
    )
    starts = sorted(each.parameter.min() for each in result.cycle_branches)
    assert starts == pytest.approx([2, *doublings], abs=1e-4)
