"""Servers on free loopback ports."""

import gc
from contextlib import ExitStack

import pytest


@pytest.fixture(autouse=True)
def without_proofs(request, monkeypatch):
    """Each page would start one in the background, and only one test reads it."""
    if "condition" not in request.node.name:
        pytest.importorskip("bokeh")
        monkeypatch.setattr("continuation.explorer.session.condition_text", lambda *models: "")


@pytest.fixture(scope="module")
def serve():
    pytest.importorskip("bokeh")
    from continuation.explorer.server import serving

    # Bokeh collects after each page, which would walk all that earlier tests have left.
    gc.collect()
    gc.freeze()
    with ExitStack() as servers:
        yield lambda model: servers.enter_context(serving(model))


@pytest.fixture(scope="module")
def address(serve, jiggers):
    return serve(jiggers)
