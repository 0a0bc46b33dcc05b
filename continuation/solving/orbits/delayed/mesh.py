"""Periodic functions on [0, 1], as a polynomial on each interval of a mesh.

A function is held at Radau's points, the last of which ends its interval. Collocation there damps
what is too fast to resolve, so a stiff state gives no false multiplier near the unit circle.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from continuation import tolerances

DEGREE = 8
_RADAU = np.sort(legendre.legroots([0] * (DEGREE - 1) + [-1, 1]))
_PLACES = np.array([-1.0, *_RADAU[:-1], 1.0])
# These turn an interval's values into coefficients: of the powers, and of Legendre's polynomials.
_POWERS = np.linalg.inv(np.vander(_PLACES, increasing=True))
_SLOPES = np.vstack([2.0 * np.arange(1, DEGREE + 1)[:, None] * _POWERS[1:], 0.0 * _PLACES])
_LEGENDRE = np.linalg.inv(legendre.legvander(_PLACES, DEGREE))
_QUADRATURE = np.linalg.inv(legendre.legvander(_RADAU, DEGREE - 1))[0]
FEWEST_INTERVALS = 6


def evenly(count: int) -> np.ndarray:
    """Return the weights that give `count` even samples of an interval, without its end."""
    places = np.linspace(-1.0, 1.0, count, endpoint=False)
    return np.vander(places, DEGREE + 1, increasing=True) @ _POWERS


class Stencil(NamedTuple):
    """A value at some time is that of the `points` times the `weights`, and so is a slope.

    Points are counted on from the first after time 0, and are negative in earlier periods.
    """

    points: np.ndarray
    weights: np.ndarray
    slopes: np.ndarray


class Mesh:
    def __init__(self, nodes: np.ndarray) -> None:
        self.nodes, self.widths = nodes, np.diff(nodes)
        self.times = (nodes[1:, None] - self.widths[:, None] * (1 - _PLACES[1:]) / 2).ravel()
        self.weights = np.outer(self.widths, _QUADRATURE).ravel()
        self.size = len(self.times)
        self._members = np.arange(0, self.size, DEGREE)[:, None] + np.arange(-1, DEGREE)

    def stencil(self, times: np.ndarray) -> Stencil:
        periods = np.ceil(times) - 1
        phases = times - periods
        intervals = np.maximum(self.nodes.searchsorted(phases) - 1, 0)
        widths = self.widths[intervals]
        places = 2 * (phases - self.nodes[intervals]) / widths - 1
        powers = np.vander(places.ravel(), DEGREE + 1, increasing=True).reshape(*times.shape, -1)
        points = self._members[intervals] + (self.size * periods.astype(int))[..., None]
        return Stencil(points, powers @ _POWERS, powers @ _SLOPES / widths[..., None])

    def at(self, values: np.ndarray, times: np.ndarray) -> np.ndarray:
        """`values` have a row for each point, and so does the result for each time."""
        points, weights, _ = self.stencil(times)
        return (weights[:, None] @ values[points % self.size])[:, 0]

    def by_interval(self, rows: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Apply these rows of weights to each interval's values."""
        return rows @ values[self._members]

    def needs(self, values: np.ndarray, sizes: np.ndarray, fewest: float) -> np.ndarray:
        """Return into how many parts each interval should be cut, for errors against `sizes`."""
        last = np.abs(self.by_interval(_LEGENDRE[-2:], values)) / sizes
        errors = (last[:, 1] + 0.2 * last[:, 0]).max(axis=1) / tolerances.DELAYED_MESH
        return np.maximum(errors ** (1 / DEGREE), max(fewest, FEWEST_INTERVALS) * self.widths)

    def cut(self, needs: np.ndarray) -> "Mesh":
        shares = np.append(0.0, np.cumsum(needs))
        even = np.linspace(0.0, shares[-1], math.ceil(shares[-1] - tolerances.UNCHANGED) + 1)
        return Mesh(np.interp(even, shares, self.nodes))
