"""A share of the random models of `python -m benchmarks.generated`, and proof that it can fail."""

from dataclasses import replace

import pytest

import continuation as ct
from benchmarks.delays.trial import DelayTrial
from benchmarks.generated.__main__ import KINDS
from benchmarks.generated.trial import Trial
from benchmarks.generated.verdict import VALUE_SETS, WARNED, WRONG

SHAPES = (1, 5, 6, 8, 9, 11)


@pytest.mark.parametrize("seed", [VALUE_SETS * shape + k for shape in SHAPES for k in range(4)])
def test_the_checker_finds_no_fault(seed):
    assert Trial(seed).faults() == []


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(592, id="births are slow beside migration"),
        pytest.param(781, id="a Hopf point and a neutral saddle beside a fold"),
        pytest.param(1712, id="three small patches, with a loop that touches nothing"),
        pytest.param(1872, id="two small patches, with a loop that touches nothing"),
        pytest.param(1320, id="five patches, with a loop that random starts seldom reach"),
        pytest.param(2434, id="five patches, with ten equilibria"),
        pytest.param(4141, id="nine patches, with a loop and no fold that hints at it"),
        pytest.param(2162, id="a strain invades from forty orders of magnitude below"),
        pytest.param(1327, id="a loop that turns back within 1e-5 of the threshold"),
        pytest.param(140101, id="two Hopf points in one step"),
        pytest.param(332, id="a tiny state, on which copies of one equilibrium disagree"),
    ],
)
def test_the_checker_finds_no_fault_in_a_hard_model(seed):
    assert Trial(seed).faults() == []


def test_a_branch_point_that_noise_splits_gives_no_orbit_twice():
    assert [*KINDS["orbits"](181033).falsehoods()] == []


def test_a_separate_branch_among_large_patches_is_a_sign_of_more():
    # The same model in other units has seven branches, where this one's search finds six.
    (warning,) = ct.diagram(Trial(141752).model, cycles=False).warnings
    assert "some may be missing" in warning


def test_branches_that_few_starts_find_are_a_sign_of_more():
    # Thirty rounds of search find at least four separate branches in these five patches.
    trial = Trial(51204)
    for model in (trial.model, trial.twin):
        assert any("some may be missing" in w for w in ct.diagram(model, cycles=False).warnings)


@pytest.mark.parametrize(
    ("spoil", "fault"),
    [
        (lambda d: {"r0": d.r0 * (1 + 1e-6)}, "R0 is wrong"),
        (lambda d: {"r0_critical": 0.5}, "R0^c is not at the lowest fold"),
        (
            lambda d: {"branches": tuple(replace(b, stable=~b.stable) for b in d.branches)},
            "a point has the wrong stability",
        ),
        (
            lambda d: {
                "branches": tuple(replace(b, parameter=1.01 * b.parameter) for b in d.branches)
            },
            "a point is no equilibrium",
        ),
    ],
)
def test_the_checker_notices_a_spoilt_diagram(spoil, fault, monkeypatch):
    sound = ct.diagram
    monkeypatch.setattr(
        ct, "diagram", lambda model, **options: replace(d := sound(model, **options), **spoil(d))
    )
    assert fault in Trial(VALUE_SETS * SHAPES[0]).faults()


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        *(("hosts and strains", seed) for seed in (30, 40, 50, 60, 70, 450, 480, 540)),
        *(("planes", seed) for seed in (20, 40, 70)),
        *(("orbits", seed) for seed in (0, 50, 70, 60782, 110736, 111582)),
        *(("seasons", seed) for seed in (10, 20, 30, 80)),
    ],
)
def test_the_other_analyses_pass_their_judges(kind, seed):
    assert KINDS[kind](seed).faults() == []


@pytest.mark.parametrize("seed", [0, 10, 20, 30, 648, 10164])
def test_a_delayed_model_passes_its_judge(seed):
    assert DelayTrial(seed).faults() == []


def test_the_judge_of_delays_notices_a_wrong_stability(monkeypatch):
    def spoilt(*arguments, sound=ct.diagram, **options):
        found = sound(*arguments, **options)
        return replace(found, branches=tuple(replace(b, stable=~b.stable) for b in found.branches))

    monkeypatch.setattr(ct, "diagram", spoilt)
    assert "a point's stability is wrong" in DelayTrial(0).faults()


def other_invasions(found):
    return {"strains": tuple(replace(x, invasion=1.001 * x.invasion) for x in found.strains)}


def renamed_regions(found):
    return {"regions": tuple(replace(x, name="endemic", outcomes=None) for x in found.regions)}


@pytest.mark.parametrize(
    ("kind", "seed", "call", "spoil", "fault"),
    [
        ("hosts and strains", 30, "r0", other_invasions, "an invasion number is wrong (typed)"),
        ("seasons", 10, "r0", lambda x: {"r0": x.r0 * (1 + 1e-5)}, "the seasonal R0 is wrong"),
        ("planes", 70, "plane", renamed_regions, "a run settles where its region does not say"),
        (
            "orbits",
            50,
            "diagram",
            lambda x: {"cycle_branches": 2 * x.cycle_branches},
            "an orbit is listed twice",
        ),
        (
            "orbits",
            50,
            "diagram",
            lambda x: {"cycle_branches": ()},
            "a run ends on an attractor that is not listed",
        ),
    ],
)
def test_each_judge_notices_a_spoilt_answer(kind, seed, call, spoil, fault, monkeypatch):
    sound = getattr(ct, call)
    monkeypatch.setattr(ct, call, lambda *a, **k: replace(x := sound(*a, **k), **spoil(x)))
    outcome, remarks = KINDS[kind](seed).outcome()
    assert (outcome, fault in remarks) == (WRONG, True)


def test_a_fast_pair_that_overtakes_a_slow_one_just_before_its_hopf_point():
    """Its many patches get a warning, so it is a miss; but nothing is false or missing."""
    trial = Trial(3077)
    assert (list(trial.falsehoods()), trial.missing) == ([], [])


def test_a_warning_is_a_miss(monkeypatch):
    sound = ct.equilibria
    monkeypatch.setattr(ct, "equilibria", lambda x: replace(sound(x), warnings=("Unsure.",)))
    assert Trial(VALUE_SETS * SHAPES[0]).outcome() == (WARNED, ["warning: Unsure."])
