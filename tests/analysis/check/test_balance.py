"""`check` names a transfer without its other half, and nothing else."""

import pytest
from commands import as_json
from examples import CASES, epidemic

import continuation as ct
from continuation.model.catalogue import catalogue

SEIR = {
    "S": "A - beta*S*I - mu*S + w*R",
    "E": "beta*S*I - (k + mu)*E",
    "I": "k*E - (g + d + mu)*I",
    "R": "g*I - (w + mu)*R",
}
VALUES = {"A": 1, "beta": 1, "mu": 0.1, "w": 0.2, "k": 1, "g": 0.5, "d": 0.1}


def test_a_dropped_inflow_is_named_by_check_and_by_every_analysis():
    path = CASES / "pitfalls" / "lost_term.toml"
    assert as_json("check", path)["unbalanced"] == [{"state": "E", "term": "p*beta*c*E*I/N"}]
    for command in (
        ["r0"],
        ["diagram"],
        ["equilibria"],
        ["simulate", "--until", 1, "--initial", "S=1"],
    ):
        assert any("p*beta*c*E*I/N" in note for note in as_json(*command, path)["notes"])


@pytest.mark.parametrize("name", [*catalogue(), CASES / "pitfalls" / "narrow_backward.toml"])
def test_sound_models_have_no_unbalanced_term(name):
    assert ct.check(ct.load_model(name)).unbalanced == ()


@pytest.mark.parametrize(
    ("state", "text", "named"),
    [
        ("S", "A - mu*S + w*R", ("E", "beta*S*I")),
        ("S", "A + beta*S*I - mu*S + w*R", ("S", "beta*S*I")),
        ("E", "-(k + mu)*E", ("S", "beta*S*I")),
        ("E", "beta*S*I - mu*E", ("I", "k*E")),
        ("I", "-(g + d + mu)*I", ("E", "k*E")),
        ("R", "-g*I - (w + mu)*R", ("R", "-g*I")),
        ("R", "g*I - mu*R", ("S", "w*R")),
    ],
)
def test_a_slip_in_an_seir_model_is_named(state, text, named):
    found = ct.check(epidemic(SEIR | {state: text}, VALUES, "EI")).unbalanced
    assert named in [(each.state, each.term) for each in found]


def test_cells_that_divide_into_the_latent_state_do_not_arrive_from_nowhere():
    equations = {"T": "A - beta*T*I - mu*T", "L": "beta*T*I + w*I - (k + mu)*L", "I": "k*L - d*I"}
    assert ct.check(epidemic(equations, VALUES, "LI", initial={"T": 1})).unbalanced == ()
