"""Kinds of epidemic model that trouble continuation tools, against closed forms."""

import math

import numpy as np
import pytest
from examples import DIAGRAMS, case_model, close, endemic, epidemic, values_of
from scipy.optimize import brentq

import continuation as ct
from benchmarks.robustness import faults

SIR = {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - (mu + gamma)*I", "R": "gamma*I - mu*R"}


def checked(model, *vary, **options):
    result = ct.diagram(model, *vary, **options)
    assert faults(result) == []
    return result


def test_one_equation_sis_needs_no_susceptible_state():
    model = epidemic({"I": "b*(1 - I)*I - g*I"}, {"b": 0.7, "g": 0.2}, transmission="b")
    result = checked(model)
    assert (result.r0, result.threshold, result.direction) == (close(3.5), close(0.2), "forward")
    (branch,) = endemic(result)
    assert branch["I"] == pytest.approx(1 - 1 / branch.r0, abs=1e-13)


def test_a_model_that_sits_exactly_at_its_threshold():
    result = checked(epidemic({"I": "beta*(1 - I)*I - g*I"}, {"beta": 1, "g": 1}))
    assert values_of(result.branch_points) == close([1.0])
    assert len(endemic(result)) == 1


def test_a_transmission_of_zero_still_has_a_threshold():
    result = checked(epidemic(SIR, {"A": 10, "beta": 0, "mu": 0.1, "gamma": 0.9}))
    assert (result.r0, result.threshold) == (0.0, close(0.01))


def test_a_million_people_with_rates_of_a_billionth():
    result = checked(epidemic(SIR, {"A": 1e-3, "beta": 1e-9, "mu": 1e-9, "gamma": 0.1}))
    (branch,) = endemic(result)
    assert result.threshold == close((0.1 + 1e-9) / 1e6)
    assert branch["I"][-1] == close(1e-3 / (0.1 + 1e-9) * (1 - 1 / 3))
    assert branch.stable[1:].all()


def test_a_named_force_of_infection_and_total_are_differentiated():
    equations = {"S": "A - force*S - mu*S", "I": "force*S - (mu + gamma)*I", "R": SIR["R"]}
    definitions = {"force": "beta*I/N", "N": "S + I + R"}
    model = epidemic(
        equations, {"A": 5, "beta": 2, "mu": 0.1, "gamma": 0.4}, definitions=definitions
    )
    result = ct.r0(model)
    assert (result.r0, result.a, result.b) == close((4, -2 * 0.5 * (0.5 / 0.1) / 50, 1))


def test_parameters_go_by_name_and_a_misspelt_one_gets_the_nearest():
    values = {"A": 10, "beta": 0.02, "mu": 0.1, "gamma": 0.9}
    assert ct.r0(epidemic(SIR, dict(reversed(values.items())))).r0 == close(2)
    with pytest.raises(ct.InputError, match="`gama`; did you mean `gamma`"):
        epidemic(SIR, values).with_parameters(gama=1)


def test_a_closed_population_is_reduced_and_says_which_total_is_fixed():
    result = checked(ct.load_model("sis_vaccination"))
    assert any("S + I + V" in note and "10000" in note for note in result.notes)
    for branch in result.branches:
        assert branch["S"] + branch["I"] + branch["V"] == close(np.full(len(branch), 1e4), 1e-12)


def test_hosts_and_vectors_are_conserved_separately():
    equations = {
        "Sh": "r*Ih - beta*Sh*Iv/100",
        "Sv": "m*(Sv + Iv) - beta*c*Sv*Ih/100 - m*Sv",
        "Ih": "beta*Sh*Iv/100 - r*Ih",
        "Iv": "beta*c*Sv*Ih/100 - m*Iv",
    }
    values = {"beta": 0.3, "c": 0.5, "r": 0.05, "m": 0.1}
    model = epidemic(equations, values, ["Ih", "Iv"], initial={"Sh": 99, "Ih": 1, "Sv": 900})
    result = checked(model, r0_range=(0, 3))
    assert result.r0 == close(0.3 * math.sqrt(0.5 * 9 / 0.005))
    assert ["Sh + Ih" in result.notes[0], "Sv + Iv" in result.notes[1]] == [True, True]
    (branch,) = endemic(result)
    beta = branch.parameter[-1]
    assert branch["Ih"][-1] == close(100 * (9 - 1) / (9 + 0.5 * beta / 0.1))


BALANCED = {
    "S": "b*(S + I + R) - beta*S*I/(S + I + R) - (d1 + d2)*S",
    "I": "beta*S*I/(S + I + R) - (d1 + d2 + gamma)*I",
    "R": "gamma*I - (d1 + d2)*R",
}


def test_a_total_that_is_conserved_only_because_births_equal_deaths():
    values = {"b": 0.3, "d1": 0.1, "d2": 0.2, "beta": 2, "gamma": 0.7}
    model = epidemic(BALANCED, values, initial={"S": 1000})
    (branch,) = endemic(checked(model))
    assert branch["I"][-1] == close(1000 * 0.3 * (1 - 1 / 3))
    # At any other b the population grows or shrinks, and R0 = beta/(b + gamma).
    in_births = ct.diagram(model, "b")
    assert (in_births.fractions, in_births.r0, in_births.threshold) == (True, close(2), close(1.3))


def test_a_conserved_total_needs_initial_values():
    with pytest.raises(ct.InputError, match=r"S \+ I is conserved.*\[initial\]"):
        ct.diagram(epidemic({"S": "I - beta*S*I", "I": "beta*S*I - I"}, {"beta": 1}))


@pytest.mark.parametrize("waning", [0, 0.1])
def test_a_population_whose_size_does_not_matter_needs_none(waning):
    infection = "beta*S*I/(S + I + R)"
    equations = {"S": f"w*R - {infection}", "I": f"{infection} - I/4", "R": "I/4 - w*R"}
    result = ct.r0(epidemic(equations, {"beta": 0.5, "w": waning}))
    assert (result.r0, result.disease_free["S"]) == (close(2), close(1))
    assert any("S starts at 1" in each for each in result.notes)


def test_the_share_of_the_vaccinated_is_not_made_up():
    infection = "beta*S*I/(S + I + V)"
    with pytest.raises(ct.InputError, match="initial"):
        ct.r0(epidemic({"S": f"-{infection}", "I": f"{infection} - I", "V": "0"}, {"beta": 2}))


@pytest.mark.parametrize(
    "equations",
    [
        {"S": "R - beta*S*I", "I": "beta*S*I - gamma*I - I/2", "R": "gamma*I - R"},
        {"S": "-beta*S*E", "E": "beta*S*E - k*E", "I": "gamma*k*E - k*I", "R": "gamma*k*I"},
    ],
)
def test_the_first_cases_count_as_susceptible_where_infection_changes_the_total(equations):
    infected = [each for each in "EI" if each in equations]
    values, initial = {"beta": 0.03, "gamma": 0.5, "k": 1}, {"S": 90, "I": 10}
    model = epidemic(equations, values, infected=infected, initial=initial)
    assert ct.r0(model).r0 == close(3)


@pytest.mark.parametrize(
    ("name", "share", "r0"), [("S", 0.25, 2.5), ("S", 0, 2), ("S", 2, 6), ("U", 0.25, 2.5)]
)
def test_the_susceptible_stay_beside_the_vaccinated_though_only_waning_fills_them(name, share, r0):
    equations = {name: f"w*R - beta*{name}*I", "V": "-(1 - e)*beta*V*I", "R": "gamma*I - w*R"}
    equations["I"] = f"beta*({name} + (1 - e)*V)*I - gamma*I"
    values = {"beta": 0.01, "gamma": 0.25, "w": 0.1, "e": 1 - share}
    assert ct.r0(epidemic(equations, values, initial={name: 50, "V": 50})).r0 == close(r0)


@pytest.mark.parametrize(("name", "e"), [("S", 0.8), ("S", -0.5), ("X", 0.8)])
def test_the_partly_immune_are_returned_to_the_susceptible_with_a_note(name, e):
    first, again = f"(1 - u)*beta*{name}*I", "(1 - u)*(1 - e)*beta*R*I"
    equations = {name: f"-{first}", "I": f"{first} + {again} - g*I", "R": f"g*I - {again}"}
    values = {"beta": 0.02, "g": 0.25, "u": 0.5, "e": e}
    result = ct.r0(epidemic(equations, values, initial={name: 50, "R": 50}))
    assert result.r0 == close(4)
    assert f"That adds R = 50 to {name}." in " ".join(result.notes)


def test_the_dead_are_returned_with_waning_as_without():
    equations = {"S": "w*R - beta*S*I", "I": "beta*S*I - 2*a*I", "R": "a*I - w*R", "D": "a*I"}
    values, initial = {"beta": 0.01, "a": 0.125, "w": 0.1}, {"S": 70, "I": 10, "D": 20}
    assert ct.r0(epidemic(equations, values, initial=initial)).r0 == close(4)


def test_immune_cells_that_only_multiply_keep_their_initial_number():
    equations = {"S": "-beta*S*I", "I": "beta*S*I - I - k*X*I", "X": "r*I*X"}
    values = {"beta": 0.06, "k": 0.1, "r": 0.01}
    assert ct.r0(epidemic(equations, values, initial={"S": 100, "X": 10})).r0 == close(3)


def test_sir_without_births_gets_r0_and_an_explanation():
    equations = {"S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I"}
    model = epidemic(equations, {"beta": 1e-3, "gamma": 0.25}, initial={"S": 700, "I": 1, "R": 299})
    result = checked(model)
    assert (result.r0, result.threshold, result.branches) == (close(4), close(0.25 / 1000), ())
    assert result.r_effective == close(2.8)
    assert "continuum" in result.notes[0]
    assert "continuum" in ct.equilibria(model).warnings[0]


def test_deaths_can_be_varied_from_zero():
    equations = SIR | {"S": "mu*(S + I + R) - beta*S*I - mu*S"}
    model = epidemic(equations, {"beta": 2, "gamma": 1, "mu": 0}, initial={"S": 1})
    result = checked(model, "mu", range=(0, 2))
    assert (result.r0, result.threshold, len(endemic(result))) == (close(2), close(1), 1)


LOGISTIC_VECTORS = {
    "S": "A - beta*S*V - mu*S + gamma*I",
    "I": "beta*S*V - (mu + gamma)*I",
    "U": "r*(U + V)*(1 - (U + V)/K) - c*U*I - m*U",
    "V": "c*U*I - m*V",
}
VECTOR_VALUES = {"A": 1, "mu": 0.01, "gamma": 0.09, "beta": 1e-12, "r": 0.5, "m": 0.1, "c": 1e-3}


@pytest.mark.parametrize("capacity", [1e-6, 1.0, 1e12])
def test_logistic_vectors_rest_at_capacity_and_not_at_zero(capacity):
    result = checked(
        epidemic(LOGISTIC_VECTORS, VECTOR_VALUES | {"K": capacity, "beta": 1 / capacity}, "IV")
    )
    assert result.disease_free["U"] == close(0.8 * capacity)
    assert result.r0 == close(math.sqrt(100 * 1e-3 * 0.8 / 0.01))


def test_r0_follows_the_disease_free_state_through_the_vectors_extinction():
    model = epidemic(LOGISTIC_VECTORS, VECTOR_VALUES | {"K": 1e12}, "IV")
    result = checked(model, "m", range=(0.01, 1))
    # R0^2 = (1 - m/r)/m, until the vectors die out at m = r.
    assert result.threshold == close(1 / 3)
    assert result.b == close(-1 / (1 / 3) ** 2 * (0.1 * (1 / 3)) / (0.1 + 1 / 3), 1e-7)
    assert values_of(result.branch_points) == close([1 / 3, 0.5])
    for branch in result.branches:
        assert branch.r0**2 == pytest.approx(np.maximum(1 / branch.parameter - 2, 0), abs=1e-9)


def test_density_dependent_deaths():
    deaths = "(d + k*(S + I))"
    equations = {"S": f"b*(S + I) - beta*S*I - {deaths}*S", "I": f"beta*S*I - ({deaths} + v)*I"}
    result = checked(epidemic(equations, {"b": 1, "d": 0.2, "k": 1e-4, "v": 1, "beta": 1e-3}))
    assert (result.disease_free["S"], result.r0) == close((8000, 4))


def test_gompertz_growth_has_a_disease_free_state():
    equations = {"S": "r*S*log(K/S) - beta*S*I", "I": "beta*S*I - I"}
    assert checked(epidemic(equations, {"r": 0.1, "K": 5e4, "beta": 1e-4})).r0 == close(5)


def test_with_an_allee_effect_the_living_population_is_the_disease_free_state():
    equations = {"S": "S*(S/20 - 1)*(1 - S/100) - beta*S*I", "I": "beta*S*I - I"}
    assert ct.r0(epidemic(equations, {"beta": 0.02})).r0 == close(2)


def test_a_trickle_of_imported_cases_leaves_no_threshold():
    equations, values = {"I": "1e-9 + beta*(1 - I)*I - I"}, {"beta": 2}
    general = ct.Model(equations=equations, parameters=values, initial={"I": 0.5})
    for model in (epidemic(equations, values), general):
        result = checked(model, range=(0.5, 2))
        assert (result.branch_points, result.branches[0]["I"].min()) == ((), close(2e-9, 1e-6))


def two_strains(beta2, superinfection):
    equations = {
        "S": "mu - mu*S - beta*S*I - beta2*S*J",
        "I": "beta*S*I - I - s*beta2*I*J",
        "J": "beta2*S*J - J + s*beta2*I*J",
    }
    return epidemic(equations, {"beta": 3, "beta2": beta2, "mu": 0.5, "s": superinfection}, "IJ")


def test_a_second_strain_invades_the_first_ones_endemic_state():
    result = checked(two_strains(0.8, 4), r0_range=(0, 5))
    # On I's branch S = 1/beta and I = mu (1 - 1/beta); J grows where beta2 (S + s I) = 1.
    assert values_of(result.branch_points) == close([1, 4 / 3])
    assert [(b["I"].max() > 0, b["J"].max() > 0) for b in endemic(result)] == [
        (True, False),
        (True, True),
    ]
    single = endemic(result)[0]
    inside = (single.parameter > 1) & (single.parameter < 4 / 3 - 1e-9)
    assert np.array_equal(single.stable, inside)


def test_with_two_strains_r0_is_the_larger_and_each_threshold_is_reported():
    model = two_strains(2, 0.5)
    assert ct.r0(model).r0 == close(3)
    assert ct.r0(model.with_parameters(beta=1)).r0 == close(2)
    equations = {
        k: text.replace("- I ", "- g*I ").replace("- J ", "- g*J ")
        for k, text in model.equations.items()
    }
    shared = epidemic(equations, dict(model.parameters, g=1), "IJ")
    result = checked(shared, "g", range=(0.5, 4))
    assert [(t.infected, t.parameter) for t in result.thresholds] == [
        (("J",), close(2)),
        (("I",), close(3)),
    ]
    assert result.threshold == close(3)


def test_a_coexistence_branch_that_joins_two_others_is_traced_once():
    result = checked(two_strains(2, 0.5), "beta", range=(0, 8))
    (both,) = [b for b in endemic(result) if b["I"].max() > 0 and b["J"].max() > 0]
    assert (both.start_reason, both.stop_reason) == ("met_branch", "met_branch")
    # I invades J's state (S = 1/2, J = 1/4) at beta = 2.5; J stops invading I's at beta = 3.
    assert sorted(both.parameter[[0, -1]]) == close([2.5, 3])
    assert len(endemic(result)) == 3
    assert result.threshold is None


def test_competitive_exclusion_joins_the_strains_by_an_upright_branch():
    result = ct.diagram(two_strains(2, 0), "beta", range=(0, 4))
    assert (result.folds, result.hopfs, result.bistable, result.warnings) == ((), (), (), ())
    assert values_of(result.branch_points) == close([1, 2, 2])


def test_two_identical_patches_break_their_symmetry_at_pitchforks():
    def patch(own, other):
        return f"beta*{own}*(1 + 8*{own})*(1 - {own}) - {own} + 0.02*({other} - {own})"

    result = checked(epidemic({"I": patch("I", "J"), "J": patch("J", "I")}, {"beta": 1}, "IJ"))
    # On the symmetric branch the difference grows where x (7 - 16 x) = 0.04 (1 + 8 x)(1 - x).
    roots = np.roots([-16 + 0.32, 7 - 0.28, -0.04])
    pitchforks = [p for p in result.branch_points if p.kind == "pitchfork"]
    assert values_of(pitchforks) == close(sorted(1 / ((1 + 8 * roots) * (1 - roots))))
    assert [b.stop_reason for b in endemic(result)] == ["left_window", "closed"]


def test_treatment_with_a_hard_capacity_turns_at_its_corner():
    equations = {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - g*I - min(r*I, r*c)"}
    result = checked(
        epidemic(equations, {"A": 10, "beta": 0.01, "mu": 0.1, "g": 0.2, "r": 1, "c": 0.5})
    )
    corner, smooth = sorted(result.folds, key=lambda fold: fold.state["I"])
    assert (corner.corner, smooth.corner) == (True, False)
    assert (corner.parameter, corner.state["I"]) == close((0.1 * 1.2 / (10 - 1.2 * 0.5), 0.5))
    # Beyond the corner, beta = mu (g + k/I)/(A - k - g I), with k = r c.
    level = (-0.5 + math.sqrt(0.5 * 10)) / 0.2
    assert smooth.parameter == close(0.1 * (0.2 + 0.5 / level) / (9.5 - 0.2 * level))
    assert result.direction == "forward"


def test_a_sharp_change_of_behaviour_far_below_the_population_is_not_stepped_over():
    equations = {"I": "beta*(1 + 0.2*tanh(200*(I/1e-4 - 1)))*(1 - I)*I - I"}
    low, high = values_of(checked(epidemic(equations, {"beta": 1})).folds)
    assert (low, high) == close((1 / 1.2, 1 / 0.8), 2e-4)


def test_a_branch_stops_where_a_state_would_turn_negative():
    equations = {"I": "beta*(1 - I)*I - I", "B": "0.5 - I - B"}
    (branch,) = endemic(checked(epidemic(equations, {"beta": 1.5})))
    assert (branch.stop_reason, branch.parameter[-1]) == ("left_orthant", close(2))


def test_a_population_that_only_infection_holds_down_grows_without_bound():
    equations = {"S": "A + b*I - beta*S*I - S", "I": "beta*S*I - I"}
    result = checked(epidemic(equations, {"A": 1, "b": 0.5, "beta": 2}), "b", range=(0, 2))
    (branch,) = endemic(result)
    assert "unbounded" in (branch.start_reason, branch.stop_reason)
    assert branch.parameter.max() == close(1)


def test_a_reinfection_class_that_starts_at_second_order():
    equations = {
        "S": "mu - beta*S*(I + J) - mu*S",
        "I": "beta*S*(I + J) - I",
        "R": "(1 - mu)*(I + J) - 5*beta*R*(I + J) - mu*R",
        "J": "5*beta*R*(I + J) - J",
    }
    result = checked(epidemic(equations, {"beta": 1, "mu": 0.1}, "IJ"))
    assert (result.direction, result.a) == ("backward", close(2 * (5 * 9 - 10)))
    (fold,) = result.folds
    assert fold.state["J"] > 0


def test_r0_that_rises_and_falls_has_two_thresholds_and_one_endemic_branch():
    equations = {"I": "beta*exp(-((T - 25)/5)^2)*(1 - I)*I - I"}
    result = checked(epidemic(equations, {"beta": 2, "T": 24}), "T")
    ends = [25 + sign * 5 * math.sqrt(math.log(2)) for sign in (-1, 1)]
    assert values_of(result.thresholds) == close(ends)
    (branch,) = endemic(result)
    assert sorted(branch.parameter[[0, -1]]) == close(ends)


def test_an_efficacy_is_varied_over_an_r0_window_that_starts_at_zero():
    model = epidemic({"I": "beta*(1 - e)*(1 - I)*I - I"}, {"beta": 4, "e": 0.5})
    result = checked(model, "e", r0_range=(0, 3))
    assert (result.threshold, *result.window) == close((0.75, 0.25, 1))


def test_a_second_route_that_sustains_infection_alone_is_counted_in_r0():
    equations = SIR | {"S": "A - (beta + c)*S*I - mu*S", "I": "(beta + c)*S*I - (mu + gamma)*I"}
    result = ct.r0(epidemic(equations, {"A": 10, "beta": 0.01, "c": 0.02, "mu": 0.1, "gamma": 0.9}))
    assert (result.r0, result.threshold) == (close(3), None)


def test_without_a_transmission_parameter_f_is_the_inflow_from_uninfected_states():
    equations = {"S": SIR["S"], "E": "beta*S*I - 2*E", "I": "E - (mu + gamma)*I"}
    model = epidemic(
        equations, {"A": 10, "beta": 0.03, "mu": 0.1, "gamma": 0.9}, "EI", transmission=None
    )
    result = ct.r0(model)
    assert (result.r0, result.new_infections) == (close(1.5), {"E": "beta*S*I"})


@pytest.mark.parametrize("window", [(0.5, 3), (0.9, 1.1), (2, 3), (0, 0.1), (0, 1000)])
def test_the_window_only_crops_the_view(window):
    expect = DIAGRAMS["saturated_treatment"]["expect"]
    result = checked(ct.load_model("saturated_treatment"), r0_range=window)
    assert (result.threshold, result.r0_critical) == close(
        (expect["threshold"], expect["r0_critical"])
    )
    assert len(result.folds) == (window[0] < expect["r0_critical"] < window[1])
    middle = 0.9 * window[0] + 0.1 * window[1]
    crossings = sum(np.count_nonzero(np.diff(branch.r0 > middle)) for branch in endemic(result))
    assert crossings == (0 if middle < expect["r0_critical"] else 2 if middle < 1 else 1)


@pytest.mark.parametrize("max_step", np.geomspace(1e-3, 10, 21))
def test_no_step_size_jumps_to_another_branch(max_step):
    case = DIAGRAMS["limited_backward"]
    result = checked(case_model(case), max_step=max_step)
    (branch,) = endemic(result)
    assert (np.diff(branch["I"]) > 0).all()
    assert values_of(result.folds) == close([case["expect"]["folds"][0]["parameter"]])


@pytest.mark.parametrize("gamma", [0.04, 0.0624, 0.062499])
def test_an_isola_is_found_however_small(gamma):
    result = checked(ct.load_model("isola").with_parameters(gamma=gamma), "mu", range=(0.001, 3))
    # The folds solve mu = 4 (mu + gamma)^2.
    assert values_of(result.folds) == close(sorted(np.roots([4, 8 * gamma - 1, 4 * gamma**2])))
    assert [branch.stop_reason for branch in endemic(result)] == ["closed"]


def test_endemic_states_where_r0_is_zero():
    result = checked(ct.load_model("isola"), range=(0, 3))
    assert (result.r0, result.threshold, result.r0_critical) == (0.0, None, None)
    assert values_of(result.folds) == close([4 * 0.09**2 / 0.05])


def staged(stages):
    equations = {"S": f"mu - mu*S - beta*S*({' + '.join(f'I{k}' for k in range(stages))})"}
    for k in range(stages):
        inflow = f"g*I{k - 1}" if k else equations["S"].split(" - ")[-1]
        equations[f"I{k}"] = f"{inflow} - (g + mu)*I{k}"
    return epidemic(equations, {"beta": 2, "g": stages, "mu": 0.05}, list(equations)[1:])


@pytest.mark.parametrize("stages", [12, 45])
def test_many_stages(stages):
    result = checked(staged(stages))
    assert result.r0 == close(2 * (1 - (stages / (stages + 0.05)) ** stages) / 0.05)
    (branch,) = endemic(result)
    assert (branch["S"][-1], branch.stable[1:].all(), result.hopfs) == (close(1 / 3), True, ())


def test_hopf_points_of_a_large_model_solve_its_characteristic_equation():
    stages, waning, infectious = 40, 4.0, 1.0
    equations = {"S": f"e*R{stages} - beta*S*I", "I": "beta*S*I - I", "R1": "I - e*R1"}
    equations |= {f"R{k}": f"e*(R{k - 1} - R{k})" for k in range(2, stages + 1)}
    result = checked(
        epidemic(equations, {"beta": 2, "e": waning}, initial={"S": 1}), r0_range=(0, 40)
    )

    def force(frequency):
        """The beta*I at which i*frequency is an eigenvalue. It must be real."""
        z = 1j * frequency
        return -z / (1 + (1 - (waning / (z + waning)) ** stages) / z)

    grid = np.linspace(0.01, 5, 5000)
    changes = np.flatnonzero(np.diff(force(grid).imag > 0))
    forces = [
        force(brentq(lambda w: force(w).imag, grid[k], grid[k + 1], xtol=1e-15)).real
        for k in changes
    ]
    betas = sorted(infectious + f * (1 + stages / waning) for f in forces if f > 0)
    assert values_of(result.hopfs) == close([beta for beta in betas if beta < 40])
    assert len(result.hopfs) >= 2


@pytest.mark.parametrize(
    "force", ["1 - exp(-beta*I)", "log(1 + beta*I)", "1 - (1 + beta*I/3)^(-k)", "1 - (1 - beta)^I"]
)
def test_a_concave_incidence_that_cancels_when_typed_has_no_fold(force):
    equations = {"S": f"A - ({force})*S - mu*S", "I": f"({force})*S - I"}
    result = ct.diagram(epidemic(equations, {"A": 1e4, "beta": 3e-7, "mu": 1e-3, "k": 3}))
    assert (result.direction, result.folds, result.bistable, result.warnings) == (
        "forward",
        (),
        (),
        (),
    )
    assert (result.r0_critical, result.threshold) == (None, close(1e-7, 1e-6))


@pytest.mark.parametrize(("power", "a"), [(1, -2 * 4), (1.5, -2), (2, -2)])
def test_a_holds_for_a_power_of_the_infected(power, a):
    result = ct.r0(epidemic({"I": "beta*(1 - I)*I/(1 + 3*I^h) - I"}, {"beta": 2, "h": power}))
    assert (result.direction, result.a) == ("forward", close(a))


def test_infection_that_grows_as_a_power_below_one_always_invades():
    found = ct.equilibria(epidemic({"I": "beta*I^p - I"}, {"beta": 2, "p": 0.5}))
    assert [(each.state["I"], each.stable) for each in found] == [(0, False), (close(4), True)]


def test_everyone_vaccinating_empties_a_state_that_births_would_feed():
    equations = {
        "S": "0.1*(1 - x) - beta*S*I - 0.1*S",
        "I": "beta*S*I - I",
        "x": "x*(1 - x)*(x - 0.4 + I)",
    }
    model = epidemic(equations, {"beta": 3})
    assert ({"S": 0, "I": 0, "x": close(1)}, True) in [
        (e.state, e.stable) for e in ct.equilibria(model)
    ]
    assert any(
        b["x"].min() == close(1) and b.stable.all()
        for b in ct.diagram(model, range=(0, 5)).branches
    )


def test_infection_can_drive_its_hosts_extinct():
    equations = {"S": "S*(1 - S - I) - beta*S*I/(S + I)", "I": "beta*S*I/(S + I) - I"}
    (branch,) = endemic(ct.diagram(epidemic(equations, {"beta": 1.5})))
    assert (branch.stop_reason, branch.parameter[-1]) == ("extinct", close(2))


def test_a_state_that_counts_cases_is_left_out():
    result = ct.r0(
        epidemic(SIR | {"C": "beta*S*I"}, {"A": 10, "beta": 0.02, "mu": 0.1, "gamma": 0.9})
    )
    assert (result.r0, result.left_out, result.direction) == (close(2), ("C",), "forward")


@pytest.mark.parametrize("seed", range(12))
def test_a_branch_traced_towards_its_junction_ends_exactly_there(seed):
    # An end that is only near would overlap the other branch, and pass for bistability.
    equations = {"S": "mu - (l1 + l2 + mu)*S"}
    for own, other in ("12", "21"):
        equations[f"I{own}"] = f"l{own}*S - (g + mu)*I{own}"
        equations[f"R{own}"] = f"g*I{own} - (s*l{other} + mu)*R{own}"
        equations[f"J{own}"] = f"s*l{own}*R{other} - (g + mu)*J{own}"
    mu, g, b2, s, ph = [0.02, 60, 120, 3.4, 2.8] * np.random.default_rng(seed).uniform(0.9, 1.1, 5)
    model = epidemic(
        equations,
        {"beta": 130, "b2": b2, "mu": mu, "g": g, "s": s, "ph": ph},
        ["I1", "I2", "J1", "J2"],
        definitions={"l1": "beta*(I1 + ph*J1)", "l2": "b2*(I2 + ph*J2)"},
    )
    result = ct.diagram(model, "beta", cycles=False)
    susceptible = (g + mu) / b2
    invasion = (g + mu) / (susceptible + s * ph * g * (1 - susceptible) / (g + mu))
    (both,) = [branch for branch in endemic(result) if branch["J1"].any()]
    assert both.parameter[both["J1"] == 0] == close([invasion], 1e-13)
    assert not [each for each in result.bistable if each.parameter[1] == close(each.parameter[0])]


@pytest.mark.parametrize("seed", range(8))
def test_rounding_in_r0_is_not_taken_for_a_critical_value(seed):
    # R0 = 1e8 (1 - c) passes 1 where a last digit of c moves it by 1e-8. The branch is forward.
    beta = 1e8 * np.random.default_rng(seed).uniform(1, 2)
    result = ct.diagram(epidemic({"I": "beta*(1 - c)*I - I - I^2"}, {"beta": beta, "c": 0.5}), "c")
    assert (result.threshold, result.direction) == (close(1 - 1 / beta, 1e-14), "forward")
    assert result.r0_critical is None


def test_a_negative_transmission_still_has_an_r0_window():
    case = DIAGRAMS["limited_backward"]
    result = ct.diagram(case_model(case).with_parameters(beta=-3))
    assert result.threshold == close(case["expect"]["threshold"])
    assert result.window == pytest.approx((0, 3 * result.threshold), abs=1e-12)


def test_rates_too_far_apart_for_a_hopf_point_give_an_error_of_ours():
    treated = "I + I/(1 + 200*I)"
    equations = {"S": "w*R - beta*S*I", "I": f"beta*S*I - ({treated})", "R": f"{treated} - w*R"}
    outcomes = []
    # Rounding decides which of these are refused, and which only warned of.
    for power in range(140, 160):
        model = epidemic(equations, {"beta": 3, "w": 10.0**-power}, initial={"S": 1})
        try:
            outcomes.append(ct.diagram(model).warnings and "warned")
        except ct.NumericsError as error:
            outcomes.append(error.code)
    assert "singular" in outcomes and all(outcomes)


@pytest.mark.parametrize(("stages", "gap"), [(4, 1e-2), (4, 1e-3), (20, 1e-2)])
def test_one_group_regains_stability_just_before_another_loses_it(stages, gap):
    rate = 0.011 * stages

    def growth(beta):
        """Each group is SIRS with stages of immunity, and the tie between them is negligible."""
        matrix = rate * (np.eye(stages + 1, k=-1) - np.eye(stages + 1))
        matrix[0], matrix[1, 0] = -(beta - 1) / (1 + stages / rate), 1.0
        return np.linalg.eigvals(matrix).real.max()

    own = np.array([brentq(growth, 1.001, 1.3), brentq(growth, 1.3, 90)])
    later, equations = own[1] / own[0] * (1 + gap), {}
    for g, other, contact in ("a", "b", "beta"), ("b", "a", f"beta/{float(later)}"):
        new, last = f"{contact}*S{g}*(I{g} + 1e-9*I{other})", f"W{g}{stages - 1}"
        equations |= {f"S{g}": f"w*{last} - {new}", f"I{g}": f"{new} - I{g}"}
        equations[f"W{g}0"] = f"I{g} - w*W{g}0"
        equations |= {f"W{g}{j}": f"w*(W{g}{j - 1} - W{g}{j})" for j in range(1, stages)}
    model = epidemic(equations, {"beta": 2, "w": rate}, ["Ia", "Ib"], initial={"Sa": 1, "Sb": 1})
    found = ct.diagram(model, range=(0, 2 * own[1] * later), cycles=False)
    places = np.array([each.parameter for each in found.hopfs])
    assert [places[np.abs(places - x).argmin()] for x in (own[1], own[0] * later)] == close(
        [own[1], own[0] * later], 1e-4
    )
