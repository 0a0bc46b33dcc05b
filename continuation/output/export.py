"""Write all the files of a result into one folder."""

from pathlib import Path

from continuation.output.csv_file import write_csv
from continuation.output.views import view_of
from continuation.results.base import Result


def export(
    result: Result, folder: Path, store: bool = True, **figure_options: object
) -> list[Path]:
    """HDF5 if `store`, then CSV and figures. Names come from the command, never from the model."""
    from continuation.output.figures import FORMATS, has_figure, new_figure, write_figure

    stem, paths = folder / result.command, []
    if store:
        paths.append(stem.with_suffix(".h5"))
        result.save(paths[-1])
    paths.append(stem.with_suffix(".csv"))
    result.to_csv(paths[-1])
    view = view_of(result)
    for name, columns in (
        view.further_tables(result).items() if hasattr(view, "further_tables") else ()
    ):
        paths.append(folder / f"{result.command}_{name}.csv")
        write_csv(columns, paths[-1])
    if has_figure(result):
        figure = new_figure(result, **figure_options)
        for file_format in FORMATS:
            paths.append(stem.with_suffix(f".{file_format}"))
            write_figure(figure, paths[-1])
    return paths
