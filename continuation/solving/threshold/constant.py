"""The kind of threshold for constant rates, where the disease-free state is an equilibrium."""

import math
from typing import Any

import numpy as np

from continuation.advice import option, table
from continuation.diagnostics import Code
from continuation.equations import graph
from continuation.errors import InputError, NoDiseaseFreeState, abridged
from continuation.results.threshold import DiseaseFreeState, Threshold
from continuation.solving.branches.branch_set import BranchSet
from continuation.solving.branches.doubts import warn_of
from continuation.solving.branches.invasion import Invasion
from continuation.solving.conservation import (
    Totals,
    continuum_text,
    find_totals,
    hold_before_infection,
    hold_totals,
    total_text,
)
from continuation.solving.problem import COARSE_STEP, Problem
from continuation.solving.threshold.branch import DiseaseFreeBranch
from continuation.solving.threshold.disease_free import UNSTABLE, find_disease_free
from continuation.solving.threshold.reproduction import NextGenerationR0, ReproductionNumber
from continuation.solving.threshold.strains import strains_of
from continuation.solving.window import Reach, Window

# The threshold is sought this factor either side of the parameter's own value.
THRESHOLD_REACH = 1e15


class ConstantBranch(DiseaseFreeBranch):
    """This is the disease-free branch of constant rates, which is left in the problem's track.

    A caller that `will_trace` the branch itself must pass it to `read_thresholds`. Until then only
    the thresholds' places may be known.
    """

    def __init__(
        self, problem: Problem, state: str, window: Window | None = None, will_trace: bool = False
    ) -> None:
        self.problem, self.state = problem, state
        own = find_totals(problem, for_any_value=False)
        self._hold(own)
        found = find_disease_free(problem, problem.value)
        self.disease_free, self.stable_states = found.x, found.stable
        self.next_generation = NextGenerationR0(problem, found.x, accepts_unstable=not found.stable)
        self.reproduction = self.next_generation
        if not found.stable:
            problem.report(UNSTABLE)
        if self.reproduction.number == 0.0:
            self._note_extinction()
        self.thresholds, self.principal = [], None
        self.start, self.continuum = self.disease_free, own.continuum
        self.moves = problem.system.varied in problem.reduction.parameters_without_infection
        # If the parameter moves no such state, the search at one value holds for all.
        self.is_only = found.is_only and not self.moves
        if problem.vary is not None:
            self._move_off_special_value(own, window)
            signed = window is not None and window.low < 0.0
            self.reach = Reach.around([self.start.item(-1)], signed, THRESHOLD_REACH)
            if not (will_trace and self._solve_for_threshold()):
                self._trace(window)
        if self.continuum:
            problem.note(Code.CONTINUUM, continuum_text(problem, own))

    def _note_extinction(self) -> None:
        """Add a note if hosts die out even without infection.

        An R0 of 0 for want of hosts must not be taken for a weak pathogen's.
        """
        reduction, states = self.problem.reduction, self.problem.model.states
        susceptible = reduction.reading.populations.susceptible - {*reduction.reading.infected}
        places = [k for k, i in enumerate(reduction.kept) if i in susceptible]
        gone = [states[k] for k in places if self.problem.initial[k] and not self.disease_free[k]]
        if not gone:
            return
        start = self.problem.initial.copy()
        start[self.problem.infected] = 0.0
        fate = "falls to 0" if self.stable_states else "rests only at 0"
        self.problem.note(
            Code.R0_IS_ZERO,
            f"Even without infection, {abridged(gone)} {fate}, and that is why R0 is 0. At the "
            f"initial values a case causes {self.next_generation.number_at(start):.4g} others; "
            "`simulate` shows what follows.",
        )

    def _hold(self, totals: Totals) -> None:
        problem = self.problem
        if not totals.continuum:
            hold_totals(problem, totals.always)
            return
        hold_before_infection(problem, totals.without_infection)
        # A state that only counts cases may well start at zero.
        used = sorted(graph.inputs_used(problem.vector_field.rates, graph.STATE))
        is_empty = not problem.system.totals[:, -1].any()
        if (
            is_empty
            and totals.without_infection[:, used].any()
            and not problem.reduction.has_a_pool
        ):
            raise InputError(
                "initial: this model rests at any population size, so R0 is taken at the initial "
                "state",
                advice=f"give the uninfected states' values in {table('initial')}, or with "
                + option(
                    "load_initial",
                    problem.model.states[totals.without_infection[0].nonzero()[0][0]],
                ),
                code=Code.NO_POPULATION,
            )

    def _move_off_special_value(self, own: Totals, window: Window | None) -> None:
        """Move `start` off a value of the parameter at which the model degenerates.

        At zero, or where a total is conserved by coincidence, the branch starts elsewhere.
        """
        problem = self.problem
        general = find_totals(problem, for_any_value=True) if len(own.without_infection) else own
        coincidence = len(general.without_infection) < len(own.without_infection)
        if problem.value != 0.0 and not coincidence:
            return
        given = problem.model.parameter_details[str(problem.vary)].range or (0.0, 0.0)
        value = 1.01 * problem.value or 0.01 * ((window.high if window else given[1]) or 1.0)
        self._hold(general)
        self.continuum = general.continuum
        try:
            self.start = find_disease_free(problem, value).x
        except NoDiseaseFreeState:
            if not coincidence:
                raise
            self.start = np.zeros_like(self.start)
        if coincidence and np.count_nonzero(self.start[:-1]) < np.count_nonzero(
            self.disease_free[:-1]
        ):
            totals = " and ".join(total_text(problem, row) for row in own.without_infection)
            raise InputError(
                f"vary: {totals} is constant without infection only at {problem.vary} = "
                f"{problem.value:g}",
                advice="at other values the population grows or dies out. Vary another "
                "parameter, or use one name for rates that are equal",
                code=Code.NO_POPULATION,
            )

    def _solve_for_threshold(self) -> bool:
        """Take the threshold from a power law without tracing, and return whether that could be
        done.

        Mostly the parameter moves no disease-free state, and R0 is a power of it.
        """
        reproduction, reduction = self.next_generation, self.problem.reduction
        is_simple = len(self.stable_states) == len(reduction.strains) == 1
        if self.moves or self.continuum or not is_simple:
            return False
        law = reproduction.power_law = reproduction.fitted_law(self.reach, self.start)
        if not (law and law.exponent):
            return False
        if not self.reach.low < (value := law.value_at(1.0)) < self.reach.high:
            return False
        self.principal = Threshold(
            parameter=value, r0=1.0, infected=(), direction=None, a=None, b=None
        )
        self.thresholds = [self.principal]
        return True

    def _trace(self, window: Window | None) -> None:
        problem, max_step = self.problem, self.problem.limits.max_step
        problem.set_max_step(COARSE_STEP)
        branch_set = BranchSet(problem, self.reach, None, infect=False)
        branch_set.grow_from(self.start)
        problem.set_max_step(max_step)
        self.reproduction.power_law = self.next_generation.fitted_law(self.reach)
        self.read_thresholds(branch_set)
        if self.principal is None and window is None:
            warn_of(problem, branch_set.doubts, lambda doubt: not problem.has_infection(doubt.x))

    def read_thresholds(self, branch_set: BranchSet) -> None:
        """Take the thresholds from the points where infection invades a traced
        disease-free branch.
        """
        problem = self.problem
        self.thresholds = [
            self._describe(invasion)
            for row, invasion in branch_set.invasions.items()
            if invasion.invader in problem.infected_indices
            and self._counts(row)
            and not problem.has_infection(invasion.x)
        ]
        self.thresholds.sort(key=lambda each: each.parameter)
        self.principal = self._nearest_at_one()

    def _counts(self, row: int) -> bool:
        """Return whether R0 is taken at the disease-free state in this row of the track."""
        track = self.problem.track
        if self.stable_states or track.stable_in_subspace[row]:
            return bool(track.stable_in_subspace[row])
        return bool(np.count_nonzero(track.points[row, :-1]) >= np.count_nonzero(self.start[:-1]))

    def _of_strain(self, states: tuple[int, ...]) -> ReproductionNumber:
        own = NextGenerationR0(self.problem, self.disease_free, states, not self.stable_states)
        own.power_law = own.fitted_law(self.reach)
        return own

    @property
    def sampled_values(self) -> np.ndarray:
        """These are the parameter's values along the traced branch."""
        track = self.problem.track
        return np.unique(track.points[: track.count, -1])

    def _describe(self, invasion: Invasion) -> Threshold:
        x, invader = invasion.x, invasion.invader
        problem, names = self.problem, self.problem.model.states
        group = next(each for each in problem.reduction.infection_graph.groups if invader in each)
        a = b = direction = None
        if math.isnan(invasion.a):
            problem.warn(
                Code.NO_DIRECTION,
                f"a is undefined: there is no second derivative at {problem.describe(x)}.",
            )
        elif not self.continuum:
            # A state that does not grow with this strain cannot set the scale.
            choices = [problem.members(self.state), *([i] for i in (*group, invader))]
            sizes = (invasion.right[each].sum() for each in choices if not x[each].any())
            a, b = invasion.a / float(next(size for size in sizes if size > 0.0)), invasion.b
            direction = (
                "degenerate" if invasion.is_degenerate else "backward" if a > 0 else "forward"
            )
        return Threshold(
            parameter=float(x[-1]),
            r0=self.reproduction.at(x[-1]),
            infected=tuple(names[i] for i in group),
            direction=direction,
            a=a,
            b=b,
        )

    def own_fields(self) -> dict[str, Any]:
        return {"strains": strains_of(self)}

    def alternatives(self) -> tuple[DiseaseFreeState, ...] | None:
        """Return the stable disease-free states, if there are several."""
        if len(self.stable_states) < 2:
            return None
        states = [
            DiseaseFreeState(state=self.problem.state_of(x), r0=self.next_generation.number_at(x))
            for x in self.stable_states
        ]
        return tuple(sorted(states, key=lambda each: each.r0))
