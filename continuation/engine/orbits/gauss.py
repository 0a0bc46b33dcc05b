"""The polynomial on one interval, scaled to [0, 1]. It is held at 0 and at Gauss's points."""

import numpy as np

STAGES = 4
SAMPLES = STAGES + 1
_points, _weights = np.polynomial.legendre.leggauss(STAGES)
PLACES = np.append(0.0, (_points + 1) / 2)
WEIGHTS = np.append(0.0, _weights / 2)
# Row k turns the samples into the coefficient of t^k.
MONOMIALS = np.ascontiguousarray(np.linalg.inv(np.vander(PLACES, increasing=True)))
# These turn the samples into the slope at each place, and the value at 1.
SLOPES = np.vander(PLACES, STAGES, increasing=True) * np.arange(1, SAMPLES) @ MONOMIALS[1:]
AT_END = MONOMIALS.sum(axis=0)
# The largest error inside an interval, for each unit of width^5 times the fifth derivative.
ERROR_CONSTANT = 2.3e-5
