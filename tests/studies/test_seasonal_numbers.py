"""The seasonal extension of Imbusi et al., against shooting with SciPy."""

import pytest
from shooting import Shooting

import continuation as ct
from studies.seasonal_imbusi import YEAR, with_seasonal


@pytest.mark.parametrize(("rate", "near"), [("emergence", 2.34), ("death", 3.19)])
def test_the_seasonal_r0_differs_from_the_papers_to_either_side(rate, near):
    model = with_seasonal(rate)
    peer = Shooting(model, YEAR, new={"I": "beta*F*Su + (1 - sigma)*beta*F*Sa"})
    result = ct.r0(model)
    assert result.r0 == pytest.approx(peer.r0([0.0268 / 0.017, *[0] * 7], near), rel=1e-8)
    assert result.r0_averaged == pytest.approx(2.74965, abs=5e-6)
