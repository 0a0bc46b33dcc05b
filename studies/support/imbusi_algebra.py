"""Equations (6), (10) and (11) of Imbusi, Mutuku and Nyabadza (2019), as they are printed."""

from functools import cache
from types import SimpleNamespace

import numpy as np

import continuation as ct

# F*/I* in (10) is `laid`/`lost`. The sign of `media` is the misprint in A1.
_PRINTED = {
    "laid": "delta*Ni*rho*tau*epsilon",
    "lost": "nu_f*(nu_e + rho)*(delta*epsilon + nu_l)",
    "leaving": "mu + gamma",
    "R0": "beta*Pi*laid/(mu*leaving*lost)",
    "returning": "omega*(gamma + 2*mu - sigma*leaving) + mu*(2 - sigma)*leaving",
    "media": "eta*m*lost*(mu + omega)*(beta*laid*Pi*(1 - sigma) - mu*leaving*lost)",
    "A2": "beta*laid*mu*(1 - sigma)*(leaving + omega)*(eta*m*lost + beta*laid*phi)",
    "A1": "beta*laid*phi*(lost*mu*returning - beta*laid*Pi*(1 - sigma)*(mu + omega)) + media",
    "A0": "mu^2*phi*leaving*(mu + omega)*lost^2*(1 - R0)",
}


def with_printed_claims(model: ct.Model) -> ct.Model:
    claims = {"r0": "R0", "polynomial": "A2*I^2 + A1*I + A0"}
    return ct.Model(**model.to_dict(), definitions=_PRINTED, claims=claims)


@cache
def _formulas(parameters: tuple[str, ...]) -> ct.Model:
    """Its rates are the printed formulas."""
    equations = {f"{name}_value": name for name in _PRINTED}
    return ct.Model(
        equations=equations, definitions=_PRINTED, parameters=dict.fromkeys(parameters, 1)
    )


def _values(model: ct.Model) -> SimpleNamespace:
    """The parameters, and the printed formulas."""
    formulas = _formulas(tuple(model.parameters)).with_parameters(**model.parameters)
    return SimpleNamespace(
        **model.parameters, **dict(zip(_PRINTED, formulas.rates({}).values(), strict=True))
    )


def printed_r0(model: ct.Model) -> float:
    """Equation (6)."""
    return float(_values(model).R0)


def coefficients(model: ct.Model, corrected: bool = False) -> tuple[float, float, float]:
    """A2, A1 and A0 of (11). `corrected` reverses the sign of both terms in eta*m in A1."""
    p = _values(model)
    return p.A2, p.A1 - 2 * p.media * corrected, p.A0


def positive_roots(model: ct.Model) -> list[float]:
    roots = np.roots(coefficients(model))
    return sorted(float(root.real) for root in roots if root.imag == 0 and root.real > 0)


def printed_critical_r0(model: ct.Model) -> float:
    """The formula of Theorem 4(iii)."""
    p, (a2, a1, _) = _values(model), coefficients(model)
    return float(
        1 - a1**2 / (4 * a2 * p.mu**2 * p.phi * (p.mu + p.gamma) * (p.mu + p.omega) * p.lost**2)
    )


def printed_state(model: ct.Model, infested: float) -> dict[str, float]:
    """Equation (10): the other states in terms of I*."""
    p = _values(model)
    fleas, media = p.laid * infested / p.lost, p.m * infested / p.phi
    recovered, eggs = (
        p.gamma * infested / (p.mu + p.omega),
        p.tau * p.Ni * infested / (p.nu_e + p.rho),
    )
    unaware = (p.Pi + p.omega * recovered) / (p.mu + p.eta * media + p.beta * fleas)
    return {
        "Su": unaware,
        "Sa": p.eta * unaware * media / (p.mu + (1 - p.sigma) * p.beta * fleas),
        "I": infested,
        "R": recovered,
        "E": eggs,
        "L": p.rho * eggs / (p.delta * p.epsilon + p.nu_l),
        "F": fleas,
        "M": media,
    }


def imbalance(model: ct.Model, state: dict[str, float]) -> float:
    """|dI/dt| in system (1), as a share of the outflow from I. It is zero at an equilibrium."""
    p = _values(model)
    return float(abs(model.rates(state)["I"]) / ((p.mu + p.gamma) * state["I"]))
