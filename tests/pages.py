"""Fixtures for the explorer and the report: a real browser, and models to show in it."""

import shutil

import pytest

import continuation as ct


@pytest.fixture(scope="module")
def browser():
    pytest.importorskip("bokeh")
    api = pytest.importorskip("playwright.sync_api")
    # The first has no window of its own to draw, and so opens a page in half the time.
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        pytest.skip("Chromium was not found. On Debian: apt-get install chromium-headless-shell")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def new_page(browser):
    """Opens pages, and fails the test if a script on any of them throws."""
    context, errors = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(120_000)
    context.on("weberror", lambda event: errors.append(event.error))
    yield context.new_page
    context.close()
    assert not errors


@pytest.fixture(scope="module")
def jiggers():
    return ct.load_model("imbusi_limited_treatment")


@pytest.fixture
def hostile():
    """Every free text of this model would set `window.ran` if it were taken as markup."""
    text = (
        "</script><script>window.ran = 1</script><img src=x onerror='window.ran = 1'> $$x$$ {{7}}"
    )
    keys = ct.load_model("saturated_treatment").to_dict()
    keys["parameters"]["beta"] = {"value": 0.01, "description": text, "label": text}
    texts = {"name": text, "description": text, "source": text, "scenarios": {text: {"beta": 0.02}}}
    return ct.Model(**keys | texts)
