"""Derivatives, and the cache of compiled code."""

import mpmath
import numpy as np
import pytest
from commands import python, start_python
from independent import jacobian, rates

import continuation as ct
from benchmarks.sizes import staged
from continuation.analysis.problem import pose
from continuation.analysis.processors import available_threads

EVERY_FUNCTION = {
    "x": "exp(-a*x)*log(y) + log10(x*y) - sqrt(x + a) + x^y + y^a - x^3/(a + y)",
    "y": "sin(x)*cos(a*y) + tan(x/3) + tanh(x - y) + sinh(y)/cosh(x) + atan(a*x*y)",
    "u": "asin(x/2)*acos(u/2) + atanh(x*u/3) + asinh(-u*y)*acosh(1 + u*x) + atan2(u*x, -y)",
    "v": "sech(v*x) + csch(v + y)*acot(-v*x)",
    "z": "abs(x - y)*z + min(x*z, y^2, a) - max(z^2, a*x)",
}
SCRIPT = (
    "import continuation as ct\n"
    "model = ct.Model(equations={'x': 'k - x'}, parameters={'k': 3})\n"
    "print(round(ct.simulate(model, 60).final['x'], 6))"
)


@pytest.mark.parametrize(
    "model", [ct.Model(equations=EVERY_FUNCTION, parameters={"a": 1.3}), staged(30)]
)
def test_derivatives_agree_with_differences_in_high_precision(model):
    vary, size = next(iter(model.parameters)), len(model.states)
    x, u = np.random.default_rng(0).uniform(0.5, 1.5, (2, size + 1))
    with pose(model.with_parameters(**{vary: x[-1]}), vary) as problem, mpmath.workdps(50):
        problem.evaluate(x)
        wanted = np.array(jacobian(problem.model, x[:-1]).tolist(), float)
        assert problem.system.jacobian == pytest.approx(wanted, rel=1e-12, abs=1e-14)

        def along(step):
            *state, value = (
                mpmath.mpf(start) + step * way for start, way in zip(x, u, strict=True)
            )
            return rates(model, state, **{vary: value})

        h = mpmath.mpf("1e-10")
        second = (along(h) - 2 * along(0) + along(-h)) / h**2
        third = (along(2 * h) - 2 * along(h) + 2 * along(-h) - along(-2 * h)) / (2 * h**3)
        assert problem.form(x, u, u)[0] == pytest.approx(
            [*map(float, second)], rel=1e-11, abs=1e-13
        )
        assert problem.form(x, u, u, u)[0] == pytest.approx(
            [*map(float, third)], rel=1e-11, abs=1e-13
        )


def test_compiling_announces_itself_once_and_a_damaged_cache_is_rebuilt(tmp_path):
    def run(script=SCRIPT):
        out, errors = python("-c", script, EPIFOLD_CACHE=tmp_path)
        return out.strip(), "Compiling" in errors

    assert [run(), run(SCRIPT.replace("'k': 3", "'k': 5"))] == [("3.0", True), ("5.0", False)]
    for path in tmp_path.iterdir():
        content = bytearray(path.read_bytes())
        content[len(content) // 2] ^= 255
        path.write_bytes(content)
    assert [run(), run()] == [("3.0", True), ("3.0", False)]


def test_a_cache_that_cannot_be_written_only_costs_time(tmp_path):
    (tmp_path / "file").touch()
    out, errors = python("-c", SCRIPT, EPIFOLD_CACHE=tmp_path / "file" / "cache")
    assert (out.strip(), "EPIFOLD_CACHE" in errors) == ("3.0", True)


def test_processes_may_compile_one_model_at_once(tmp_path):
    processes = [start_python("-c", SCRIPT, EPIFOLD_CACHE=tmp_path) for _ in range(3)]
    assert [each.communicate()[0].strip() for each in processes] == ["3.0"] * 3
    assert python("-c", SCRIPT, EPIFOLD_CACHE=tmp_path) == ("3.0\n", "")


ENTRIES = """
from continuation.compiler.jit import entry

@entry
def double(x):
    return 2 * x

@entry
def quadruple(x):
    return double(double(x))
"""


def test_a_cached_function_finds_its_callee_whichever_was_compiled_again(tmp_path):
    (tmp_path / "entries.py").write_text(ENTRIES)

    def run():
        script = "import entries; print(entries.quadruple(1.5))"
        out, errors = python("-c", script, cwd=tmp_path, EPIFOLD_CACHE=tmp_path / "cache")
        return out.strip(), "Compiling" in errors

    assert run() == ("6.0", True)
    first, second = (tmp_path / "cache").iterdir()
    for path in (first, second):
        path.unlink()
        assert [run(), run()] == [("6.0", True), ("6.0", False)]


@pytest.mark.parametrize("can_start", [True, False])
def test_a_child_compiles_half_of_the_engine_if_it_can_start(can_start, tmp_path):
    script = (
        "import sys, continuation as ct\n"
        "from continuation.engine.tracing import trace_junction\n"
        f"sys.executable += {'' if can_start else '-missing'!r}\n"
        "keys = {'infected': ['I'], 'transmission': 'b', 'parameters': {'b': 1}}\n"
        "result = ct.diagram(ct.Model(equations={'I': 'b*(1 - I)*I - 3*I'}, **keys))\n"
        "print(round(result.threshold, 9), bool(trace_junction.stats.cache_hits))"
    )
    out, errors = python("-c", script, EPIFOLD_CACHE=tmp_path)
    assert out.split() == ["3.0", str(can_start and available_threads() > 1)]
    assert errors.count("Compiling the engine") == 1
