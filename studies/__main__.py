"""Run every study. Each writes to a folder of its own name."""

from pathlib import Path

from studies import backward_imbusi, imbusi, kahuru, night, nthiiri, seasonal_imbusi, seir_fla
from studies.support.report import run_from_command_line

STUDIES = (backward_imbusi, imbusi, nthiiri, seir_fla, night, kahuru, seasonal_imbusi)


def run(folder: Path) -> None:
    for study in STUDIES:
        study.run(folder / study.__name__.rpartition(".")[2])
        print()


if __name__ == "__main__":
    run_from_command_line(run, Path("results"), __doc__)
