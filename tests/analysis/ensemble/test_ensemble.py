import signal
import time
from functools import cache

import h5py
import numpy as np
import pytest
from commands import as_json, invoke, refusal, start_python
from examples import close, epidemic, saturated_treatment_fold, vaccination_fold

import continuation as ct
from continuation.analysis.ensemble import chunks

LIMITED = "imbusi_limited_treatment"


def ranged(name, **ranges):
    keys = ct.load_model(name).to_dict()
    for key, ends in ranges.items():
        keys["parameters"][key] = {"value": ct.load_model(name).parameters[key], "range": ends}
    return ct.Model(**keys)


def sample_values(result, k):
    return dict(result.model.parameters) | {name: c[k] for name, c in result.draws.items()}


@pytest.fixture(scope="module")
def limited():
    return ct.ensemble(ct.load_model(LIMITED), 3000, seed=4, threads=1)


@pytest.mark.parametrize(
    ("model", "formula"),
    [
        (
            ranged("saturated_treatment", alpha=(0.01, 0.6), r=(1, 3), A=(10, 20)),
            lambda p: saturated_treatment_fold(p)[0],
        ),
        (
            ranged("sis_vaccination", c=(0.01, 0.3), phi=(0.05, 0.5), sigma=(0.05, 0.9)),
            vaccination_fold,
        ),
    ],
)
def test_each_sample_matches_the_closed_form(model, formula, monkeypatch):
    full = []
    monkeypatch.setattr(chunks, "diagram", lambda *a, **k: full.append(1) or ct.diagram(*a, **k))
    result = ct.ensemble(model, 1000)
    wanted = np.array([formula(sample_values(result, k)) for k in range(1000)], float)
    assert result.r0_critical == pytest.approx(wanted, rel=1e-9, nan_ok=True)
    assert (result.failed, result.backward_fraction) == (0, np.isfinite(wanted).mean())
    assert 0.2 < result.backward_fraction < 0.9
    assert result.r0_critical_quantiles["50%"] == close(np.nanmedian(wanted))
    assert len(full) < 250, "most samples take the compiled path"


def test_forward_samples_can_be_bistable(limited):
    forward = limited.direction == "forward"
    assert limited.bistable[forward].mean() > 0.9
    assert limited.prcc["alpha"] < -0.8
    for k in np.flatnonzero(forward & np.isfinite(limited.r0_critical))[:5]:
        beta = limited.threshold[k] * (1 + limited.r0_critical[k]) / 2
        found = ct.equilibria(
            limited.model.with_parameters(**sample_values(limited, k) | {"beta": beta})
        )
        assert [each.stable for each in found] == [True, False, True]


def test_bistability_is_judged_by_stability_and_not_by_a_fold():
    result = ct.ensemble(ranged("hospital_beds", mu1=(10.2, 10.6), b=(0.01, 0.05)), 600)
    assert (np.isfinite(result.r0_critical) & ~result.bistable).any()
    for k in range(1, 600, 7):
        found = ct.diagram(result.model.with_parameters(**sample_values(result, k)))
        assert result.bistable[k] == bool(found.bistable)


@pytest.mark.parametrize("rows", [np.arange(2000) % 7 < 3, np.arange(2000) % 100 == 33])
def test_a_branch_that_only_some_samples_have_is_not_missed(rows):
    # The first factor gives the usual branch. The second is a loop round R0 = 0.5 if c > 0.
    loop = "((beta - 0.5)^2 + (I - 0.5)^2 - c)"
    model = epidemic(
        {"I": f"I*(beta*(1 - I) - 1)*{loop}"},
        {"beta": 2, "c": -0.01},
        new_infections={"I": f"I*beta*(1 - I)*{loop}"},
    )
    c = np.where(rows, 0.04, -0.01)
    result = ct.ensemble(model, draws={"c": c})
    assert result.r0_critical == pytest.approx(
        0.5 - np.sqrt(np.where(c > 0, c, np.nan)), nan_ok=True
    )


def test_failed_samples_are_counted_and_keep_their_reason():
    model = epidemic(
        {"I": "beta/(1 + beta)*k*(1 - I)*I - I"}, {"beta": 1, "k": {"value": 3, "range": [0.5, 3]}}
    )
    result = ct.ensemble(model, 500)
    assert np.array_equal(result.reason != "", result.draws["k"] < 1)
    assert (result.failed, "never brings R0 to 1" in result.warnings[0]) == (100, True)


def test_the_number_of_threads_changes_nothing(limited):
    assert ct.ensemble(limited.model, 3000, seed=4, threads=3) == limited
    assert ct.ensemble(limited.model, 3000, seed=5) != limited


def test_draws_come_from_a_file_and_set_values_stay_fixed(tmp_path):
    (tmp_path / "draws.csv").write_text("alpha;r\n0,05;9\n2;9\n")
    data = as_json(
        "ensemble", "saturated_treatment", "--draws", tmp_path / "draws.csv", "--set", "r=2"
    )
    assert (data["samples"], data["failed"], data["backward_fraction"]) == (2, 0, 0.5)
    assert data["r0_critical_quantiles"]["50%"] == close(0.12824209668088382)


@cache
def uninterrupted():
    return ct.ensemble(ct.load_model(LIMITED), 6000)


def finished_in(path):
    try:
        with h5py.File(path, locking=False) as file:
            return int((file["status"][()] >= 0).sum())
    except OSError:
        return 0


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_run_resumes_to_the_same_result(how, tmp_path):
    command = ("ensemble", LIMITED, "--samples", 6000, "--out", tmp_path)
    whole, partial = uninterrupted(), tmp_path / "ensemble.partial.h5"
    process = start_python("-m", "continuation", *command, "--threads", 1)
    while finished_in(partial) == 0 and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(how)
    assert "Traceback" not in process.communicate()[1]
    kept = ct.load(partial)
    done = kept.status >= 0
    assert 0 < done.sum() < 6000
    assert np.array_equal(kept.threshold[done], whole.threshold[done])
    assert "Partial" in invoke("show", partial).stdout
    assert "--resume" in refusal(*command)
    assert "another seed" in refusal(*command, "--resume", "--seed", 1)
    started = []
    again = ct.ensemble(
        whole.model,
        6000,
        out=tmp_path / "ensemble.h5",
        resume=True,
        progress=lambda n, _: started.append(n),
    )
    assert started[0] > done.sum()
    assert again == whole == ct.load(tmp_path / "ensemble.h5")
    assert not partial.exists()


def test_a_cluster_gives_the_same_result_though_a_worker_is_killed(limited):
    import os

    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(finished, total):
            while victims:
                os.kill(victims.pop(), signal.SIGKILL)

        assert ct.ensemble(limited.model, 3000, seed=4, client=client, progress=kill_one) == limited
        assert victims == []
        by_address = as_json(
            "ensemble",
            LIMITED,
            "--samples",
            3000,
            "--seed",
            4,
            "--scheduler",
            cluster.scheduler_address,
        )
    assert by_address["r0_critical_quantiles"] == limited.r0_critical_quantiles
