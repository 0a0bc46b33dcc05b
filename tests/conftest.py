import gc
import os
import signal

import pytest

pytest_plugins = ["model_files", "pages"]

# A run started in the background ignores Ctrl-C, and so would the processes that tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Each core already has a process of tests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_configure(config):
    """Before the workers start, or each would compile the engine for itself."""
    if not (hasattr(config, "workerinput") or config.option.collectonly):
        from continuation.solving.first_run import compile_engine

        compile_engine()


def pytest_sessionfinish(session):
    """CI installs every tool, so there a skipped test is a fault."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("EPIFOLD_NO_SKIPS") and reporter and reporter.stats.get("skipped"):
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_collection_finish():
    """The libraries' millions of objects stay in use, and collections need not walk them."""
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)
