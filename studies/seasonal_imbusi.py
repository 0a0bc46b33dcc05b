"""Our extension of Imbusi et al. (2019): seasonal fleas, and how far the averaged R0 errs."""

from pathlib import Path

import numpy as np

import continuation as ct
from studies.support.report import Report, panels, run_from_command_line

YEAR, AMPLITUDE = 365, 0.9
# The equations that change, by the rate that follows the seasons.
FORCED = {
    "emergence": {
        "L": "rho*E - (nu_l + season*epsilon*delta/(1 + L))*L",
        "F": "season*epsilon*delta*L/(1 + L) - nu_f*F",
    },
    "death": {"F": "epsilon*delta*L/(1 + L) - season*nu_f*F"},
}
SEED, YEARS = 1e-6, 8


def with_seasonal(rate: str) -> ct.Model:
    keys = ct.load_model("imbusi").to_dict()
    amplitude = {"value": AMPLITUDE, "range": [0, 1], "assumed": True}
    ours = {
        "name": f"imbusi_seasonal_{rate}",
        "description": f"Imbusi et al. (2019) with seasonal {rate} of fleas (not in the paper)",
        "source": f"This project's extension of {keys['source']}",
        "definitions": {"season": f"1 + amplitude*cos(2*pi*t/{YEAR})"},
        "equations": keys["equations"] | FORCED[rate],
        "parameters": keys["parameters"] | {"amplitude": amplitude},
    }
    return ct.Model(**keys | ours)


def the_error(report: Report, models: dict[str, ct.Model]) -> None:
    report.section("1. How far the averaged R0 errs")
    figure, axes = panels(2, sharey=True)
    rows = []
    for ax, (rate, model) in zip(axes, models.items(), strict=True):
        for label, setting in (("Table 1", model), ("Fig. 2", model.with_scenario("fig2"))):
            curve = ct.r0_curve(setting, "amplitude", points=101)
            report.keep(curve, f"r0_{rate}_{label.lower().replace('.', '').replace(' ', '')}")
            own = ct.r0(setting)
            assert own.r0 and own.r0_averaged
            ax.plot(curve.parameter, 100 * (own.r0_averaged / curve.r0 - 1), label=label)
            error = f"{own.r0_averaged / own.r0 - 1:+.1%}"
            rows.append((rate, label, own.r0, own.r0_averaged, error, own.threshold, own.direction))
        ax.axhline(0, color="grey", linestyle=":")
        ax.set(xlim=(0, 1), xlabel="amplitude", title=f"Our extension: seasonal {rate} of fleas")
        ax.legend(title="values of", frameon=False)
    axes[0].set_ylabel("error of the averaged $R_0$ (%)")
    report.say(f"At an amplitude of {AMPLITUDE}:")
    report.table(("seasonal", "values", "R0", "averaged", "error", "beta*", "direction"), rows)
    report.figure(figure, "error", "The error of the averaged R0 against the amplitude")


def wrong_forecasts(report: Report, models: dict[str, ct.Model]) -> None:
    report.section("2. Where the averaged R0 gives the wrong forecast")
    report.say(
        "With Table 1, beta is put midway between the averaged threshold and the true one. The "
        f"time courses start from the disease-free state and I = {SEED:g}, our choice."
    )
    figure, axes = panels(2)
    for ax, (rate, model) in zip(axes, models.items(), strict=True):
        true, averaged = ct.r0(model), ct.r0(model.with_parameters(amplitude=0))
        assert true.threshold and true.disease_free and averaged.threshold
        between = model.with_parameters(beta=(true.threshold + averaged.threshold) / 2)
        own = ct.r0(between)
        run = ct.simulate(between, YEARS * YEAR, initial={**true.disease_free, "I": SEED})
        report.keep(run, f"between_{rate}")
        first, last = np.interp([YEAR, YEARS * YEAR], run.time, run["I"])
        numbers = f"R0 = {own.r0:.3f}, averaged {own.r0_averaged:.3f}"
        report.say(
            f"Seasonal {rate}, beta = {between.parameters['beta']:.5g}: {numbers}. From the end of "
            f"year 1 to the end of year {YEARS}, I is multiplied by {last / first:.3g}."
        )
        ax.semilogy(run.time / YEAR, run["I"])
        ax.set(xlim=(0, YEARS), xlabel="years", ylabel="$I$", title=f"Seasonal {rate}: {numbers}")
    report.figure(figure, "forecasts", "Time courses between the averaged and the true threshold")


def run(folder: Path) -> None:
    report = Report("Seasonal fleas in Imbusi et al. (2019): our extension", folder)
    report.say(
        "The paper has no seasons. Here either the emergence of adult fleas or their death rate is "
        f"multiplied by 1 + amplitude cos(2 pi t/{YEAR}). The amplitudes are assumed. "
        "Averaged over a year, both models are the paper's."
    )
    models = {rate: with_seasonal(rate) for rate in FORCED}
    for rate, model in models.items():
        (folder / f"seasonal_{rate}.toml").write_text(model.to_toml(), encoding="utf-8")
    the_error(report, models)
    wrong_forecasts(report, models)
    report.section("3. The yearly cycles")
    report.diagram(models["emergence"], "yearly_cycles", "Our extension, seasonal emergence")
    report.finish()


if __name__ == "__main__":
    run_from_command_line(run, Path("results/seasonal_imbusi"), __doc__)
