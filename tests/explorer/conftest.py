"""Servers on free loopback ports."""

from contextlib import ExitStack

import pytest


@pytest.fixture(scope="module")
def serve():
    pytest.importorskip("bokeh")
    from continuation.explorer.server import serving

    with ExitStack() as servers:
        yield lambda model: servers.enter_context(serving(model))


@pytest.fixture(scope="module")
def address(serve, jiggers):
    return serve(jiggers)
