"""Set up and run the compiled loop over a chunk's samples."""

import threading

import numpy as np

from continuation.analysis import seeds
from continuation.analysis.compiled import ensemble as compiled
from continuation.analysis.compiled.reproduction import NextGeneration
from continuation.analysis.compiled.strays import Lookout
from continuation.analysis.conservation import find_totals, hold_totals
from continuation.analysis.ensembles.job import Job, Stopped
from continuation.analysis.isolas import BEYOND
from continuation.analysis.next_generation import Reproduction
from continuation.analysis.problem import DEFAULT_MAX_STEP, pose
from continuation.analysis.threshold import SURVEY_STEP
from continuation.analysis.window import POSITIVE_REACH, Reach, set_axis
from continuation.engine.unrolled import use_unrolled

SAMPLE_STARTS = 16
# Between batches of compiled work, a run can be stopped.
_BATCH = 50
_LEAST_SPAN = 3.0
_STRETCHES, _FACES, _ANCHORS = 32, 16, 1000


def quick_summaries(
    job: Job, values: np.ndarray, stop: threading.Event
) -> tuple[np.ndarray, np.ndarray]:
    summaries = np.full((len(values), compiled.COLUMNS), np.nan)
    outcomes = np.full(len(values), compiled.OPEN, np.int64)
    if job.anchor is None or job.multiples is None:
        return summaries, outcomes
    with pose(job.model, job.vary) as problem:
        hold_totals(problem, find_totals(problem, for_any_value=True).always)
        set_axis(problem.limits, problem.size, Reach.around([job.anchor[-1]], False), None)
        use_unrolled(problem.solver)
        matrices = Reproduction(problem, job.anchor.copy()).matrices
        matrices.accepts_unstable = False
        sampler = compiled.Sampler(
            matrices=matrices,
            manifold=problem.manifold,
            lookout=_lookout(problem.size, matrices, job.multiples),
            anchor=job.anchor.copy(),
            columns=np.array([problem.structure.parameters[name] for name in job.names]),
            state=problem.structure.states[job.state],
            survey_reach=job.reach,
            survey_step=SURVEY_STEP,
            reach=POSITIVE_REACH,
            step=DEFAULT_MAX_STEP,
            stretches=np.zeros((_STRETCHES, 2)),
            value=np.zeros(1),
            number=np.zeros(1),
        )
        for start in range(0, len(values), _BATCH):
            if stop.is_set():
                raise Stopped
            rows = slice(start, start + _BATCH)
            batch = np.array(values[rows], order="C")
            compiled.summarise_samples(
                problem.solver, sampler, problem.track, batch, summaries[rows], outcomes[rows]
            )
    return summaries, outcomes


def _lookout(states: int, matrices: NextGeneration, multiples: np.ndarray) -> Lookout:
    return Lookout(
        matrices=matrices,
        draws=seeds.draws(len(multiples), states, 0),
        multiples=multiples.copy(),
        # The threshold itself is always an anchor.
        low=min(multiples.min(), 1.0),
        high=max(multiples.max() / BEYOND, _LEAST_SPAN),
        every_state=np.ones(states, bool),
        faces=np.empty((_FACES, states + 1)),
        anchors=np.empty((_ANCHORS, states + 1)),
        starts=np.empty((SAMPLE_STARTS, states + 1)),
        keys=np.empty(SAMPLE_STARTS, np.int64),
        covered=np.empty(SAMPLE_STARTS, bool),
    )
