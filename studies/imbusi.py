"""Imbusi, Mutuku and Nyabadza (2019): jiggers with media campaigns. Figs. 3 to 5, and claims."""

from pathlib import Path

import numpy as np

import continuation as ct
from studies.support import imbusi_algebra as printed
from studies.support.branches import check_direction, check_stability
from studies.support.claims import Claims, listed
from studies.support.regions import Trajectories
from studies.support.report import R0_RANGE, Report, panels, run_from_command_line

SAMPLES = 10_000
# The paper gives none of these. Table 1 makes the population Pi/mu = 1.58.
INITIAL, DAYS = {"Su": 1.5, "Sa": 0.07, "I": 0.001}, 1000
SWEEP = (0.2, 0.4, 0.6, 0.8)
# Our reading of "negligible": the curves stay within this share of the highest of them.
NEGLIGIBLE = 0.05


def the_threshold(report: Report, claims: Claims, model: ct.Model) -> None:
    report.section("1. R0 and the bifurcation")
    table_1 = report.diagram(model, "bifurcation", "Imbusi et al., Table 1")
    r0, beta = printed.printed_r0(model), model.parameters["beta"]
    claims.formula("R0, eq. (6)", r0, table_1.r0)
    claims.formula("Threshold, eq. (14)", beta / r0, table_1.threshold)
    check_stability(claims, "Theorem 3: jigger-free state", "disease_free", table_1)
    check_direction(claims, "Eq. (19): the sign of a", "forward", table_1)
    diagrams = [table_1]
    for panel, gamma, direction in (("a", 0.145, "forward"), ("b", 0.24, "backward")):
        setting = model.with_scenario("fig2").with_parameters(gamma=gamma)
        diagrams.append(ct.diagram(setting, r0_range=R0_RANGE))
        check_direction(claims, f"Fig. 2{panel}: gamma = {gamma}", direction, diagrams[-1])
    below = sum(each.r0_critical is not None for each in diagrams)
    computed = f"{below} of these {len(diagrams)} diagrams have an endemic state below R0 = 1"
    claims.check("Theorem 4(iv)", "two endemic states for R0^c < R0 < 1", computed, below)
    claims.check("Section 2.6", "no infestation lasts for R0 <= 1", computed, not below)
    report.say("The study backward_imbusi redraws Fig. 2, and traces the difference to eq. (11).")


def figure_3(report: Report, claims: Claims, model: ct.Model) -> None:
    report.section("2. Fig. 3: sensitivity of R0")
    result = report.keep(ct.sensitivity(model, samples=SAMPLES), "fig3_sensitivity")
    figure, (left, right) = panels(2)
    result.plot(left, kind="prcc", title=f"Fig. 3: PRCC over Table 1's ranges, {SAMPLES:,} samples")
    result.plot(right, kind="distribution", title="R0 over the same samples")
    report.figure(figure, "fig3", "PRCC and the distribution of R0")
    report.say(f"{result.verdict} {result.failed} samples failed.")
    prcc, intervals = result.prcc, result.prcc_intervals
    order = sorted(prcc, key=lambda name: -abs(prcc[name]))

    def shown(names: list[str]) -> str:
        return ", ".join(f"{name} {prcc[name]:+.2f}" for name in names)

    up, down = ["epsilon", "beta", "delta"], ["gamma", "nu_l"]
    raises = all(intervals[name][0] > 0 for name in up)
    claims.check("Fig. 3: what raises R0", ", ".join(up), shown(up), raises)
    lowers = all(intervals[name][1] < 0 for name in down)
    claims.check("Fig. 3: what lowers R0", ", ".join(down), shown(down), lowers)
    place = f"{shown(order[:4])}; delta is number {order.index('delta') + 1}"
    claims.check(
        "Fig. 3: the ranking",
        "epsilon, then beta and delta",
        place,
        order[0] == up[0] and set(order[:3]) == set(up),
    )


def figures_4_and_5(report: Report, claims: Claims, model: ct.Model) -> list[ct.Simulation]:
    report.section("3. Figs. 4 and 5: time courses")
    report.start(model, "The paper gives no initial values, end time or sweep values.")
    sweeps = {}
    for number, names in ((4, ("gamma", "sigma")), (5, ("eta", "phi"))):
        figure, axes = panels(2)
        for ax, panel, name in zip(axes, "ab", names, strict=True):
            result = ct.simulate(model, DAYS, vary=name, values=SWEEP)
            sweeps[name] = report.keep(result, f"fig{number}{panel}_{name}")
            result.plot(ax, title=f"Fig. {number}{panel}: infested people, time in days")
        report.figure(figure, f"fig{number}", f"I(t) for several values of {' and '.join(names)}")
    for label, name in (("4a", "gamma"), ("4b", "sigma")):
        infested = sweeps[name]["I"]
        computed = f"I({DAYS}) = {listed(infested[:, -1], 3)} at {listed(SWEEP)}"
        falls = (np.diff(infested[:, 1:], axis=0) < 0).all()
        claims.check(f"Fig. {label}: {name}", f"I falls as {name} rises", computed, falls)
    elasticities = ct.sensitivity(model, "I").elasticities
    for label, name in (("5a", "eta"), ("5b", "phi")):
        infested = sweeps[name]["I"]
        spread = np.ptp(infested, axis=0).max() / infested.max()
        computed = (
            f"the curves differ by up to {spread:.1%}; elasticity of I* {elasticities[name]:+.2f}"
        )
        said = f"negligible effect on I (read as under {NEGLIGIBLE:.0%})"
        claims.check(f"Fig. {label}: {name}", said, computed, spread < NEGLIGIBLE)
    return list(sweeps.values())


def the_invariant_region(claims: Claims, simulations: list[ct.Simulation]) -> None:
    runs, people = Trajectories(claims, simulations), "Su Sa I R"
    runs.stay_positive("Theorem 1: positivity")
    runs.stay_below("Theorem 2: people", "N <= Pi/mu", people, lambda p: p.Pi / p.mu)
    claims.untestable("Theorem 2: eggs", "E <= Lambda/(nu_e + rho)", "Lambda is not defined")
    runs.stay_below(
        "Theorem 2: larvae",
        "L <= (Pi/mu - N(0))/(nu_e + epsilon*delta)",
        "L",
        lambda p: (
            (p.Pi / p.mu - sum(map(p.start.get, people.split()))) / (p.nu_e + p.epsilon * p.delta)
        ),
    )
    runs.stay_below("Theorem 2: fleas", "F <= gamma/nu_f", "F", lambda p: p.gamma / p.nu_f)


def run(folder: Path) -> None:
    report, claims = Report("Imbusi, Mutuku and Nyabadza (2019)", folder), Claims()
    model = ct.load_model("imbusi")
    the_threshold(report, claims, model)
    figure_3(report, claims, model)
    the_invariant_region(claims, figures_4_and_5(report, claims, model.with_initial(**INITIAL)))
    claims.write(report)
    report.finish()


if __name__ == "__main__":
    run_from_command_line(run, Path("results/imbusi"), __doc__)
