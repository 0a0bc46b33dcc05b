"""Markdown as people write it. Rates are worked out by hand, at the states (2, 3)."""

import pytest
from other_forms import rates_at

import continuation as ct

VALUES = {"beta": 5, "gamma": 7}
# -beta*S*I, and beta*S*I - gamma*I.
RATES = (-30, 9)
LISTING = "```\ndS/dt = -β·S·I\ndI/dt = β·S·I - γ·I\n```\n"
FIRST, SECOND = r"\frac{dS}{dt} = -\beta S I", r"\frac{dI}{dt} = \beta S I - \gamma I"
DISPLAYS = f"$${FIRST}$$\n$${SECOND}$$\n"


def load(write, text, **values):
    page = f"# An outbreak\n\nA small model of a school.\n\n{text}"
    return ct.load_model(write("README.md", page), values=values)


def rates(write, text, **values):
    return tuple(rates_at(load(write, text, **values), (2, 3)))


@pytest.mark.parametrize(
    "text",
    [
        LISTING + "\n| Symbol | Meaning |\n|---|---|\n| β | contacts |\n",
        LISTING + "- β = rate of contact\n- `γ` = recovery rate\n",
        LISTING + "- γ = 1/infectious_period\n\nCompartments:\n- S\n- I\n",
        LISTING + "其中β是接触率。\n",
        LISTING + "The peak comes when dI/dt = 0, and $R_0 = \\beta/\\gamma$ decides it.\n",
        LISTING + "```python\nplot(t, S, label='S')\n```\nRun `env\\Scripts\\go` first.\n",
        "- **dS/dt** = -βSI\n- **dI/dt** = βSI - γI\n- Solved with small steps\n",
        "1. `dS/dt = -βSI` - those who fall ill\n2. `dI/dt = βSI - γI`, the net change\n",
        "> dS/dt = -&beta;\\*S\\*I<br>\n> dI/dt = &beta;\\*S\\*I - &gamma;\\*I\n",
        "```\ndS/dt = -βSI    (healthy)\ndI/dt = βSI - γI  ← those in bed\n```\n",
        "| State | Rate |\n|---|---|\n| S | dS/dt = -βSI |\n| I | dI/dt = βSI - γI |\n",
        "The well obey dS/dt = -βSI, while the ill obey dI/dt = βSI - γI in turn.\n",
        "dS/dt = -$\\beta$SI\n\ndI/dt = $\\beta$SI\n- γI\n",
    ],
)
def test_typed_equations_are_read_among_prose(write, text):
    assert rates(write, text, **VALUES) == RATES


@pytest.mark.parametrize(
    "text",
    [
        f"$`{FIRST}`$\n\n$`{SECOND}`$\n",
        f"``` math\n{FIRST} \\\\[2mm]\n{SECOND}\n```\n",
        f"```latex\n{FIRST}\n{SECOND}\n```\nThat is all of it.\n",
        f"\\\\[{FIRST}\\\\]\n\\\\[{SECOND}\\\\]\n",
        f"[\n{FIRST}\n]\n\n[\n{SECOND}\n]\n\nThat is all of it.\n",
        f"> $$\n> {FIRST} \\\\\n> {SECOND}\n> $$\n",
        f"With $t$ in days:\n\\begin{{cases}}{FIRST} \\\\ {SECOND}\\end{{cases}}\n",
        f"$$\\begin{{equation}}(SI)\\begin{{cases}}{FIRST}\\\\{SECOND}\\end{{cases}}\\end{{equation}}$$",
        f"$$\\text{{Well: }} {FIRST}$$\n$${SECOND} \\quad (\\text{{ill}})$$\n",
        f"${FIRST}$\n\n${SECOND}$\n\nEarly in the outbreak, $$\\dot I = (\\beta - \\gamma) I$$",
        DISPLAYS + "$$\\beta, \\gamma > 0$$\n$$S: \\text{well} \\\\ \\gamma: [1/day]$$\n",
        DISPLAYS + "where $\\gamma = \\text{recovery rate}$.",
        "![](https://latex.codecogs.com/svg.image?%5Cdot%7BS%7D=-%5Cbeta&space;S(I&plus;0))\n"
        f'<img alt="rate" src="https://render.githubusercontent.com/render/math?math={SECOND}">\n',
    ],
)
def test_latex_is_read_however_markdown_shows_it(write, text):
    assert rates(write, text, **VALUES) == RATES


@pytest.mark.parametrize(
    "second",
    [
        r"\frac{I}{dt} = \beta S I - \gamma I",
        r"\dot I = \beta . S . I - \gamma . I",
        r"\dot I = \beta S I - \gamma I = (\beta S - \gamma) I",
        r"\dot I = -\frac{dS}{dt} - \gamma I",
    ],
)
def test_other_ways_to_print_an_equation_give_its_rate(write, second):
    assert rates(write, f"$${FIRST}$$\n$${second}$$", **VALUES) == RATES


def test_a_subscript_t_is_the_present_time(write):
    text = r"$$\dot S = -\beta S_t I_t \\ \dot I = \beta S_t I_t - \gamma I_t$$"
    assert rates(write, text, **VALUES) == RATES


def test_rates_that_depend_on_a_temperature_are_parameters(write):
    text = r"$$\dot S = -\beta(T) S I \\ \dot I = \beta(T) S I - \gamma(T) I$$"
    assert rates(write, text, **VALUES) == RATES
    with pytest.raises(ct.InputError, match="function of T"):
        load(write, text)


def test_a_sum_between_numbers_ends_with_its_term(write):
    text = r"$$\dot I_1 = 2\sum_{j=1}^{2} b_j I_j + 1 \\ \dot I_2 = I_1$$"
    assert rates(write, text, b_1=5, b_2=7)[0] == 2 * (5 * 2 + 7 * 3) + 1


@pytest.mark.parametrize("equations", [LISTING, DISPLAYS])
@pytest.mark.parametrize(
    "values",
    [
        "We take β = 5 and γ = 7 in every run.",
        "- **β (Beta)**: 5 - How often people meet\n- Rate of recovery (γ): 7",
        "- `beta = 5` (two schools)\n- γ = 14/2 (2 classes)",
        "| Name | Calibrated |\n|---|---|\n| β | 5 |\n| γ | 7 |",
    ],
)
def test_typed_values_are_taken(write, equations, values):
    assert rates(write, f"{equations}\n{values}\n") == RATES


@pytest.mark.parametrize("equations", [LISTING, DISPLAYS])
@pytest.mark.parametrize(
    "words",
    [
        "We take γ = 2 times the rate of contact.",
        "We take γ = 0.1, 0.2 or 0.3 in the runs.",
        "The product is β γ = 3 in the runs.",
        "- γ = 1 - recovered share",
        "- γ: 1/infectious_period",
        "- γ: 7 days",
        "- Recovery time (γ): 7",
        "Call `run(n=2, gamma=3)` to see it.",
        "```python\ngamma = 2\ngamma *= 3\n```",
    ],
)
def test_what_may_be_another_number_is_not_taken(write, equations, words):
    with pytest.raises(ct.InputError, match="gamma"):
        load(write, f"{equations}\n{words}\n", beta=5)


def test_one_over_a_named_period_is_a_formula(write):
    text = "dS/dt = -S\ndI/dt = -γI\nγ = 1/infectious_period\ninfectious_period = 4"
    assert rates_at(ct.load_model(write("m.txt", text)), (2, 3))[1] == -0.75


def test_an_unclear_row_leaves_only_its_own_value_missing(write):
    text = (
        "$$\\dot S = a - bS \\\\ \\dot I = -cI$$\n\n"
        "| Name | Value |\n|---|---|\n| a | 4M |\n| b | 5 |\n| c | 7 |\n"
    )
    assert rates(write, text, a=1) == (-9, -21)
    with pytest.raises(ct.InputError, match="4M"):
        load(write, text)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (f"$${FIRST}$$\n$${SECOND} = \\beta (S - \\gamma) I$$", "another formula"),
        (r"$$\dot S = -\sum_{j=1}^{n} b_j I_j \\ \dot I_j = S$$", "sum over an index"),
        (r"$$\dot S_i = -\sum_{j=1}^{2} b_{ij} I_j \\ \dot I_i = S_i$$", "sum over an index"),
        (LISTING + "A later version adds dR/dt = γI to these.", "dR/dt"),
        ("dS/dt = -βSI\n\ndI/dt = βSI - γI\n\n- S\n- I\n", "among the equations"),
    ],
)
def test_what_has_two_readings_is_refused(write, text, reason):
    with pytest.raises(ct.InputError, match=reason):
        load(write, text, **VALUES)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (LISTING + "```python\ngamma = 2\ngamma = gamma / n\n```", "gamma"),
        ("dS/dt = -β S I\n\nThe ill obey dI/dt = β S I - death I, as shown.", "unclear where"),
    ],
)
def test_a_long_page_is_refused_as_a_short_one_is(write, text, reason):
    with pytest.raises(ct.InputError, match=reason):
        load(write, "A line about the project.\n" * 70 + text, beta=5)


@pytest.mark.parametrize(
    ("text", "initial"),
    [
        ("We start from $S(0) = 990$ and $I(0) = 10$.", [990, 10]),
        ("We start from $S_0 = 990$, $I_0 = 10$.", [990, 10]),
        ("- S(0) = 990\n- I(0) = 10", [990, 10]),
        ("The disease-free state has $S_0 = 990$ and $I_0 = 0$.", [0, 0]),
        ("Take $I(0) = 10$.", [0, 0]),
        ("Take $S(0) = 990$, $I(0) = 10$. Then take $S(0) = 900$, $I(0) = 100$.", [0, 0]),
    ],
)
def test_initial_values_are_taken_from_the_prose_if_it_has_one_start(write, text, initial):
    assert [*load(write, f"{DISPLAYS}\n{text}", **VALUES).initial.values()] == initial


def test_a_reproduction_number_is_no_initial_value(write):
    text = DISPLAYS + "$$\\frac{dR}{dt} = \\gamma I$$\n\nWith $S_0 = 9$, $I_0 = 1$, $R_0 = 2.5$."
    assert load(write, text, **VALUES).initial == {"S": 9, "I": 1, "R": 0}


def test_spaces_beside_a_picture_do_not_put_it_into_a_sentence(write):
    picture = '<img src="https://render.githubusercontent.com/render/math?math={}">{}\n\n'
    other = picture.format(r"\frac{dS}{dt} = \gamma I - \beta S I", "")
    first = picture.format(FIRST, "&nbsp;&nbsp;") + picture.format(SECOND, "")
    assert rates(write, f"{first}Another model has no immunity:\n\n{other}", **VALUES) == RATES


@pytest.mark.parametrize(
    ("language", "function", "call"),
    [
        (
            " r",
            "f <- function(t, y, k) list(c(-k*y[1]*y[2], y[1]))",
            "ode(c(7, 1), 0:1, f, 5)",
        ),
        (
            "python",
            "def f(y, t, k):\n    return [-k*y[0]*y[1], y[0]]",
            "odeint(f, [7, 1], t, (5,))",
        ),
        (
            "matlab",
            "f = @(t, y, k) [-k*y(1)*y(2); isnumeric(k)*y(1)];",
            "ode45(@(t, y) f(t, y, 5), [0 1], [7 1])",
        ),
    ],
)
def test_a_page_without_equations_is_read_from_its_listings(
    write, caplog, language, function, call
):
    first = "from scipy.integrate import odeint" * (language == "python")
    page = f"""```sh
make
```
```{language}
{first}
{function}
```
It prints:
```
[1] (unfinished
```
```{language}
plot(x, (
```
```{language}
{call}
```"""
    model = load(write, page)
    assert (tuple(rates_at(model, (2, 3))), [*model.initial.values()]) == ((-30, 2), [7, 1])
    assert f"at line {16 + function.count(chr(10))} is left out" in caplog.text
