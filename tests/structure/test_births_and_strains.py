"""Crowding, infected births and several diseases. Each value is the closed form beside it."""

import pytest
from commands import as_json
from examples import CASES, close, epidemic

import continuation as ct
from benchmarks.generated.hosts import SPELLINGS, respelled
from continuation.structure.suggestions import suggest_infection

CROWDED = "(m + (b - m)*(S + I + R)/K)"


def in_every_spelling(model):
    yield model
    for way in SPELLINGS:
        equations = respelled(dict(model.equations), [*model.states, *model.parameters], way)
        yield ct.Model(**model.to_dict() | {"equations": equations})


def crowded(incidence, births=""):
    equations = {
        "S": f"b*(S + I + R) - {incidence} - {CROWDED}*S" + f" - {births}" * bool(births),
        "I": f"{incidence} - (g + {CROWDED})*I" + f" + {births}" * bool(births),
        "R": f"g*I - {CROWDED}*R",
    }
    return epidemic(equations, {"b": 0.5, "m": 0.2, "K": 1000, "g": 0.5, "beta": 3, "p": 0.4})


@pytest.mark.parametrize(
    "incidence", ["beta*S*I/(S + I + R)", "beta*S*I/K", "2*beta*(m + 0.3)*S*I/K"]
)
def test_crowding_makes_no_new_infection(incidence):
    for model in in_every_spelling(crowded(incidence)):
        found = ct.r0(model)
        assert (found.r0, found.warnings) == (close(3 / (0.5 + 0.5)), ())


def test_vertical_transmission_is_in_v_and_the_note_says_how_to_move_it():
    model = crowded("beta*S*I/K", "p*b*I")
    for each in in_every_spelling(model):
        assert ct.r0(each).r0 == close(3 / (1 - 0.4 * 0.5))
    (note,) = (each for each in ct.r0(model).notes if "Vertical" in each)
    moved = ct.Model(**model.to_dict() | {"new_infections": {"I": note.split('"')[1]}})
    assert ct.r0(moved).r0 == close(3 + 0.4 * 0.5)
    assert not any("Vertical" in each for each in ct.r0(model.with_parameters(p=0)).notes)


def test_a_share_of_a_flow_back_is_no_vertical_transmission():
    assert ct.r0(ct.load_model(CASES / "real_size" / "tuberculosis.toml")).notes == ()


@pytest.mark.parametrize("leak", [" + (1 - v)*b*G", ""])
def test_infection_that_passes_only_to_the_young_has_those_births_as_f(leak):
    loss = "(a + m + k*(L + M))"
    equations = {
        "L": f"b*F*(1 - q*G/(F + G)){leak} - {loss}*L",
        "M": f"v*b*G - {loss}*M",
        "F": "a*L - d*F",
        "G": "a*M - 1.1*d*G",
    }
    values = {"b": 5, "q": 0.9, "v": 0.98, "a": 0.1, "m": 0.1, "k": 0.001, "d": 0.1}
    found = ct.r0(epidemic(equations, values, "MG", transmission="v"))
    assert (found.r0, found.new_infections) == (close(0.98 / 1.1), {"M": "v*b*G"})
    assert found.notes == found.warnings == ()


@pytest.mark.parametrize(("second", "numbers"), [("b2", [3, 1.5]), ("b1", [3, 153])])
def test_a_disease_that_ignores_the_other_invades_with_its_own_r0(second, numbers):
    one, two = "b1*(X + Z)/(S + X + Y + Z)", f"{second}*(Y + Z)/(S + X + Y + Z)"
    equations = {
        "S": f"A - ({one} + {two} + mu)*S + g*X",
        "X": f"{one}*S - ({two} + g + mu)*X",
        "Y": f"{two}*S - ({one} + mu)*Y + g*Z",
        "Z": f"{one}*Y + {two}*X - (g + mu)*Z",
    }
    values = {"A": 10, "mu": 0.02, "g": 1, "b1": 3.06, "b2": 0.03}
    for model in in_every_spelling(epidemic(equations, values, "XYZ", transmission="b1")):
        assert [each.invasion for each in ct.r0(model).strains] == close(numbers)


def test_a_reservoirs_strain_lists_no_state_that_it_only_feeds():
    equations = {
        "S": "1 - (beta*I + s*W)*S - 0.01*S + 0.1*Q",
        "I": "(beta*I + s*W)*S - 0.21*I",
        "Q": "0.2*I - 0.11*Q",
        "U": "10 - r*U*W - 0.1*U",
        "W": "r*U*W - 0.1*W",
    }
    found = ct.r0(epidemic(equations, {"beta": 1e-3, "s": 1e-4, "r": 8e-4}, "IQW"))
    assert {each.infected: each.r0 for each in found.strains} == {
        ("I", "Q"): close(0.1 / 0.21),
        ("W",): close(0.8),
    }


def test_a_definition_as_transmission_is_scaled_and_the_scale_stays_out_of_sight():
    model = epidemic(
        {"S": "mu - beta*S*I - mu*S", "I": "beta*S*I - (g + mu)*I"},
        {"contacts": 12, "chance": 0.05, "g": 0.19, "mu": 0.01},
        definitions={"beta": "contacts*chance"},
    )
    found, ranking = ct.r0(model, formula=True), ct.sensitivity(model)
    assert (found.r0, found.threshold) == close((3, 1 / 3))
    assert "scale" not in found.formula + ranking.verdict + " ".join(ranking.elasticities)
    doubled = model.with_parameters(transmission_scale=2)
    assert ct.Model(**doubled.to_dict()) == doubled
    assert ct.r0(doubled.with_infection(transmission="chance")).r0 == close(6)


def test_rates_that_use_n_less_the_others_for_s_are_the_same_model():
    def outbreak(susceptible):
        new = f"beta*{susceptible}*I/N"
        equations = {"S": f"-{new}", "I": f"{new} - gamma*I", "R": "gamma*I"}
        values = {"N": 1000, "beta": 3, "gamma": 0.5}
        return ct.r0(epidemic(equations, values, initial={"S": 999, "I": 1}))

    found, plain = outbreak("(N - I - R)"), outbreak("S")
    assert (found.r0, found.disease_free["S"]) == close((6, 1000))
    assert (found.final_size, found.peak) == close((plain.final_size, plain.peak), 1e-6)


def test_shares_of_an_infection_leave_only_the_deaths_to_go_outside():
    new = "(1 - e)*beta*S*I"
    equations = {
        "S": f"A - {new} - mu*S",
        "L": f"p*{new} - (k + mu)*L",
        "I": f"(1 - p)*{new} + k*L - (g + mu)*I",
    }
    values = {"A": 10, "mu": 0.01, "e": 0.3, "p": 0.4, "k": 0.1, "g": 0.2, "beta": 0.001}
    model = epidemic(equations, values, "LI")
    assert [x.rate for x in ct.flows(model).flows if (x.source, x.target) == ("S", None)] == [
        "mu*S"
    ]
    assert ct.r0(model).r0 == close(0.7 * (0.6 + 0.4 * 0.1 / 0.11) / 0.21)
    assert suggest_infection(model).transmission == ("beta",)


@pytest.mark.parametrize(("name", "state"), [("dengue", "I_H"), ("hiv_tb", "I_T")])
def test_the_state_that_is_shown_is_the_hosts_infectious_one(name, state):
    assert as_json("r0", CASES / "real_size" / f"{name}.toml")["state"] == state


def test_the_infectious_state_is_found_without_its_name():
    equations = {"a": "m - beta*a*c - m*a", "b": "beta*a*c - 2*b", "c": "2*b - c"}
    assert ct.r0(epidemic(equations, {"beta": 3, "m": 0.1}, "bc")).state == "c"


@pytest.mark.parametrize(
    ("equations", "values", "number"),
    [
        pytest.param(
            {"S": "S*(1 - S - I) - 0.2*S - beta*S*I", "I": "r*I*(1 - S - I) - c*I + beta*S*I"},
            {"r": 0.5, "c": 0.3, "beta": 1},
            0.8 / (0.3 - 0.5 * 0.2),
            id="the infected have a birth rate of their own",
        ),
        pytest.param(
            {"I": "beta*I*(1 - I) - (a + b - c*r*N/K)*I + a*I^2", "N": "(r*(1 - N/K) - a*I)*N"},
            {"beta": 2, "a": 0.2, "b": 0.52, "c": 0.4, "r": 0.3, "K": 100},
            2 / (0.2 + 0.52 - 0.4 * 0.3),
            id="fractions",
        ),
        pytest.param(
            {"N": "r*N*(1 - N) - a*I", "I": "beta*(N - I)*I - (a + d + N)*I"},
            {"r": 1, "beta": 3, "a": 0.05, "d": 0.05},
            3 / 1.1,
            id="the total is a state",
        ),
        pytest.param(
            {"S": "b*S - (m + k*S)*S - beta*m*S*I", "I": "beta*m*S*I - (m + k*S)*I"},
            {"b": 1, "m": 0.5, "k": 0.25, "beta": 3},
            3 * 0.5 * 2,
            id="only the susceptible crowd",
        ),
    ],
)
def test_logistic_hosts_as_papers_print_them(equations, values, number):
    found = ct.r0(epidemic(equations, values))
    assert found.r0 == close(number)
    assert not any("balances" in each for each in found.notes)


def test_a_strain_that_passes_only_to_the_young_has_an_r0_beside_another():
    room = "(1 - X - Y - Z)"
    equations = {
        "X": f"b*X*{room} - u*X - beta*X*Y",
        "Y": "beta*X*Y - 0.3*Y",
        "Z": f"h*b*Z*{room} - u*Z",
    }
    found = ct.r0(epidemic(equations, {"b": 1, "u": 0.2, "beta": 1, "h": 0.9}, "YZ"))
    assert [each.r0 for each in found.strains] == close([0.8 / 0.3, 0.9])


def test_invasion_where_the_susceptible_have_no_equation():
    equations = {
        "A": "one*(1 - A - B - C) - (two + 0.3)*A + 0.4*C",
        "B": "two*(1 - A - B - C) - (one + 0.5)*B + 0.2*C",
        "C": "one*B + two*A - 0.7*C",
    }
    forces = {"one": "beta*(A + C)", "two": "b*(B + C)"}
    found = ct.r0(epidemic(equations, {"beta": 0.9, "b": 1}, "ABC", definitions=forces))
    assert [each.invasion for each in found.strains] == close([3, 2])


def test_being_displaced_by_the_resident_is_no_new_infection():
    """With J alone, S = 1/2 and J = 1/2; with I alone, S = 1/3 and I = 2/3."""
    equations = {
        "S": "m - (beta*I + b*J + m)*S",
        "I": "beta*S*I + 2*(beta - b)*I*J - m*I",
        "J": "b*S*J + 2*(b - beta)*I*J - m*J",
    }
    found = ct.r0(epidemic(equations, {"m": 0.3, "beta": 0.9, "b": 0.6}, "IJ"))
    assert [each.invasion for each in found.strains] == close([1.35 / 0.9, 1.0 / 1.5])


def test_vectors_that_are_not_born_count_at_their_initial_number():
    equations = {
        "S": "-beta*S*V",
        "I": "beta*S*V - g*I",
        "U": "-a*U*I + r*V - m*U",
        "V": "a*U*I - (r + m)*V",
    }
    values = {"beta": 0.1, "g": 0.5, "a": 0.2, "r": 0.3, "m": 0.1}
    model = ct.Model(equations=equations, parameters=values, initial={"S": 9, "U": 90, "V": 10})
    model = model.with_infection(["I", "V"], "beta")
    assert ct.r0(model).r0 == close((0.1 * 9 / 0.4 * 0.2 * 100 / 0.5) ** 0.5)


def test_an_outbreak_may_keep_a_count_that_grows_without_infection():
    equations = {"S": "-beta*S*I", "I": "beta*S*I - g*I", "days": "S + I"}
    assert ct.r0(epidemic(equations, {"beta": 1, "g": 2}).with_initial(S=9, I=1)).r0 == close(5)


def test_an_r0_of_0_for_want_of_hosts_is_explained():
    equations = {"S": "-beta*S*I - m*S + g*I", "I": "beta*S*I - (g + m)*I"}
    found = ct.r0(epidemic(equations, {"beta": 1, "g": 0.1, "m": 0.01}).with_initial(S=99))
    assert found.r0 == 0
    assert any("S falls to 0, and that is why R0 is 0" in each for each in found.notes)
    assert any("a case causes 900 others" in each for each in found.notes)


@pytest.mark.parametrize(
    ("uptake", "share"), [("(1 - e)", 0.8), ("(1 - e)*n", 1.6), ("(1 - e)*(1 - f*e)*n", 1.44)]
)
def test_virions_that_a_drug_spares_are_no_new_infections(uptake, share):
    infection = "(1 - e)*(1 - f*e)*beta*T*V" if "f" in uptake else "(1 - e)*beta*T*V"
    equations = {
        "T": f"s - d*T - {infection}",
        "I": f"{infection} - a*I",
        "V": f"p*I - c*V - {uptake}*beta*T*V",
    }
    values = {"s": 5, "d": 0.5, "e": 0.2, "beta": 0.1, "a": 1, "p": 9, "c": 2, "n": 2, "f": 0.5}
    model = ct.Model(equations=equations, parameters=values).with_infection(["I", "V"], "beta")
    for each in in_every_spelling(model):
        assert ct.r0(each).r0 == close(9 * (0.72 if "f" in uptake else 0.8) / (2 + share))


def test_a_burst_less_the_virion_that_entered_is_a_new_infection():
    equations = {"T": "s - d*T - beta*T*V", "V": "(n - 1)*beta*T*V - c*V"}
    values = {"s": 5, "d": 0.5, "beta": 0.1, "c": 2, "n": 9}
    model = ct.Model(equations=equations, parameters=values).with_infection(["V"], "beta")
    assert ct.r0(model).r0 == close(9 / (2 + 1))


def test_shedding_in_f_gets_a_note():
    equations = {"I": "beta*V - a*I", "V": "p*I - c*V"}
    model = ct.Model(equations=equations, parameters={"beta": 2, "a": 1, "p": 9, "c": 2})
    found = ct.r0(model.with_infection(["I", "V"], "beta"))
    assert found.r0 == close(3)
    assert any("shedding too" in each for each in found.notes)


@pytest.mark.parametrize(
    ("equations", "level"),
    [
        ({"S": "w*R - F", "I": "F - g*I", "R": "g*I - w*R"}, 0.1 / 0.3 * 600),
        ({"S": "w*(I + R) - F", "I": "F - (g + w)*I", "R": "g*I - w*R"}, 0.1 / 0.3 * 400),
    ],
)
def test_those_who_return_to_a_state_that_only_counts_refill_its_pool(equations, level):
    model = epidemic(
        equations,
        {"beta": 0.5, "g": 0.2, "w": 0.1, "N": 1000},
        definitions={"F": "beta*(N - I - R)*I/N"},
        initial={"S": 999, "I": 1},
    )
    assert ct.diagram(model).outbreaks is None
    assert ct.equilibria(model)[-1].state["I"] == pytest.approx(level)
