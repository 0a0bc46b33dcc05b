"""Seasonal models of many kinds, each with what `Shooting` needs to judge it."""

from dataclasses import dataclass, field

import numpy as np
from shooting import Shooting

import continuation as ct


@dataclass
class Case:
    model: ct.Model
    period: float
    new: dict
    breaks: list = field(default_factory=list)

    def judge(self, **values):
        return Shooting(self.model.with_parameters(**values), self.period, self.new, self.breaks)


def seirs(season, period, breaks=(), stated=None, **values):
    model = ct.Model(
        definitions={"beta": f"b*({season})"},
        equations={
            "S": "m*(1 - S) - beta*S*I + w*(1 - S - E - I)",
            "E": "beta*S*I - (m + s)*E",
            "I": "s*E - (m + g)*I",
        },
        parameters={"b": 20, "m": 0.5, "w": 2, "s": 9, "g": 8} | values,
        infected=["E", "I"],
        transmission="b",
        period=stated,
    )
    return Case(model, period, {"E": "beta*S*I"}, list(breaks))


def bats(births, breaks=(), **values):
    model = ct.Model(
        equations={
            "S": f"{births} - b*S*I - m*S",
            "I": "b*S*I - (m + g)*I",
            "R": "g*I - m*R",
        },
        parameters={"b": 0.03, "m": 1.5, "g": 6, "k": 1000} | values,
        infected=["I"],
        transmission="b",
    )
    return Case(model, 1, {"I": "b*S*I"}, list(breaks))


MONTHS = "0.2, 0.3, 0.9, 1.8, 2.4, 2.0, 1.1, 0.7, 0.9, 1.3, 0.6, 0"
TERMS = [0.02, 0.27, 0.32, 0.55, 0.69, 0.82, 0.84, 0.97]
IN_TERM = " + ".join(
    f"step(mod(t, 1) - {a})*step({b} - mod(t, 1))" for a, b in np.reshape(TERMS, (-1, 2))
)
HOST_AND_VECTOR = ct.Model(
    definitions={
        "bite": "a*(1 + 0.6*sin(w*t + 1))",
        "death": "0.08*(1 + 0.5*cos(w*t - 2))",
        "N": "S + I + R",
        "M": "U + V",
    },
    flows={
        "S -> I": "bite*0.3*V*S/N",
        "I -> R": "I/20",
        "R -> S": "R/150",
        "-> U": "0.3*M*(1 - M/(4000*(1 + 0.7*cos(w*t))))",
        "U -> V": "bite*0.4*U*I/N",
        "U ->": "death*U",
        "V ->": "death*V",
    },
    parameters={"a": 0.2, "w": "2*pi/365"},
    initial={"S": 990, "I": 10, "U": 100},
    infected=["I", "V"],
    transmission="a",
)
CASES = {
    "harmonics": seirs("1 + 0.5*cos(2*pi*t) + 0.3*sin(6*pi*t + 1)", 1),
    "two frequencies": seirs("1 + 0.5*cos(2*pi*t) + 0.4*cos(3*pi*t)", 2),
    "frequency as a parameter": seirs("1 + 0.8*sin(omega*t)", 2 * np.pi / 5, omega=5),
    "stated period": seirs("1 + 0.8*cos(2*pi*time/T)".replace("time", "t"), 0.7, stated="T", T=0.7),
    "squared cosine": seirs("2*cos(pi*t)^2", 1),
    "school terms": seirs(f"0.4 + {IN_TERM}", 1, TERMS),
    "square wave": seirs("1 + 0.7*sign(cos(2*pi*t))", 1, [0.25, 0.75]),
    "sawtooth": seirs("2*(t - floor(t))", 1),
    "dry half": seirs("3*max(0, sin(2*pi*t))", 1, [0.5]),
    "table": seirs(f"table(t, 1, {MONTHS})", 1, np.arange(12) / 12),
    "interpolated table": seirs(f"interpolate(t, 1, {MONTHS})", 1, (np.arange(12) + 0.5) / 12),
    "birth pulse": bats("k*20*exp(-130*cos(pi*t - 0.3)^2)", [0.5, 0.7]),
    "births in one week": bats("k*50*step(0.02 - mod(t - 0.4, 1))", [0.4, 0.42]),
    "three rates and a total": Case(
        HOST_AND_VECTOR, 365, {"I": "bite*0.3*V*S/N", "V": "bite*0.4*U*I/N"}
    ),
}
