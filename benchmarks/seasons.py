"""A seasonal R0, beside the way that modellers compute it: `solve_ivp` inside `brentq`."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import continuation as ct
from benchmarks.measure import Row, WrongAnswer, agrees, best, best_in_turns, require, seconds
from continuation.solving.seasons import disease_free

PEER = "solve_ivp and brentq"
ACCURACY = 1e-9
_METHODS, _TOLERANCES = ("DOP853", "LSODA"), (1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12)
_POINTS = 200

MOSQUITOES = ct.Model(
    name="mosquitoes",
    equations={
        "S": "mu*N - bite*ph*Iv*S/N - mu*S + w*(N - S - I)",
        "I": "bite*ph*Iv*S/N - (mu + g)*I",
        "Sv": "L*(1 + delta*cos(2*pi*(t - 40)/365)) - bite*pv*I*Sv/N - mv*Sv",
        "Ev": "bite*pv*I*Sv/N - (mv + sv)*Ev",
        "Iv": "sv*Ev - mv*Iv",
    },
    parameters={"N": 2e6, "mu": 1 / 23725, "w": 1 / 700, "g": 1 / 30, "L": 3e5, "delta": 0.9}
    | {"mv": 1 / 12, "sv": 1 / 11, "bite": 0.25, "ph": 0.2, "pv": 0.3},
    infected=["I", "Ev", "Iv"],
    transmission="bite",
)
MEASLES = ct.Model(
    name="measles",
    definitions={"beta": "b*(1 + delta*cos(2*pi*t))"},
    equations={
        "S": "mu - beta*S*I - mu*S",
        "E": "beta*S*I - (mu + sigma)*E",
        "I": "sigma*E - (mu + gamma)*I",
    },
    parameters={"mu": 0.02, "sigma": 1 / 0.0279, "gamma": 100, "b": 1575, "delta": 0.08},
    infected=["E", "I"],
    transmission="b",
)


def _mosquitoes(t: float, number: float) -> np.ndarray:
    """F/number - V. The peer is spared the disease-free state, which has a closed form here."""
    p, omega = MOSQUITOES.parameters, 2 * math.pi / 365
    angle, mv = omega * (t - 40), p["mv"]
    swing = (mv * math.cos(angle) + omega * math.sin(angle)) / (mv * mv + omega * omega)
    bitten = p["bite"] * p["pv"] * p["L"] * (1 / mv + p["delta"] * swing) / p["N"]
    return np.array(
        [
            [-p["mu"] - p["g"], 0.0, p["bite"] * p["ph"] / number],
            [bitten / number, -mv - p["sv"], 0.0],
            [0.0, p["sv"], -mv],
        ]
    )


def _measles(t: float, number: float) -> np.ndarray:
    p = MEASLES.parameters
    contacts = p["b"] * (1 + p["delta"] * math.cos(2 * math.pi * t))
    return np.array(
        [[-p["mu"] - p["sigma"], contacts / number], [p["sigma"], -p["mu"] - p["gamma"]]]
    )


@dataclass(frozen=True)
class Case:
    """The peer seeks R0 from half to twice that of the `averaged` equations."""

    model: ct.Model
    matrix: Callable[[float, float], np.ndarray]
    period: float
    averaged: float

    def peer(self, method: str, tolerance: float) -> float:
        size = len(self.model.infected)

        def growth(number: float) -> float:
            def rates(t: float, y: np.ndarray) -> np.ndarray:
                return (self.matrix(t, number) @ y.reshape(size, size)).ravel()

            start = np.eye(size).ravel()
            run = solve_ivp(
                rates, (0, self.period), start, method, rtol=tolerance, atol=1e-3 * tolerance
            )
            return math.log(np.abs(np.linalg.eigvals(run.y[:, -1].reshape(size, size))).max())

        return float(brentq(growth, self.averaged / 2, 2 * self.averaged, rtol=ACCURACY))

    def fastest_peer(self, exact: float) -> Callable[[], float]:
        """Of the methods, each at the loosest tolerance that gives the accuracy."""
        peers: list[Callable[[], float]] = []
        for method in _METHODS:
            tried = (partial(self.peer, method, each) for each in _TOLERANCES)
            peers += itertools.islice(
                (each for each in tried if agrees(each(), exact, ACCURACY)), 1
            )
        if not peers:
            raise WrongAnswer(f"the peer's R0 of {self.model.name}")
        return min(peers, key=lambda each: best(each, 3))


def seasonal_r0(folder: Path) -> Iterator[Row]:
    """A point of a curve in the amplitude starts from the curve's middle one."""
    for case in (Case(MOSQUITOES, _mosquitoes, 365, 1.125), Case(MEASLES, _measles, 1, 15.74)):
        model, exact = case.model, case.peer("DOP853", 1e-13)
        own = model.parameters["delta"]
        curve = partial(ct.r0_curve, model, "delta", range=(own / 2, own), points=_POINTS)
        single, command = partial(disease_free.seasonal_r0, model), partial(ct.r0, model)
        for ours in (curve().r0[-1], single(), command().r0 or 0.0):
            require(agrees(ours, exact, ACCURACY), f"our R0 of {model.name}")
        works = (curve, partial(curve, points=2), single, command, case.fastest_peer(exact))
        long, short, alone, whole, theirs = best_in_turns([partial(seconds, w) for w in works], 5)
        for work, taken, target in (
            ("Seasonal R0 per point of a curve", (long - short) / (_POINTS - 2), 100),
            ("One seasonal R0, set-up included", alone, None),
            ("Seasonal R0, threshold and direction", whole, None),
        ):
            yield Row(f"{work}, {model.name}", 1e3 * taken, 1e3 * theirs, "ms", PEER, target)
