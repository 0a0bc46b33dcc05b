"""The tables of a file: CSV, a workbook, Markdown or LaTeX."""

import html
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress

from continuation.errors import InputError
from continuation.readers.maths.notation.linear import bare, linear
from continuation.readers.maths.notation.macros import (
    Macro,
    argument,
    expanded,
    take_macros,
    tokens_of,
)
from continuation.readers.maths.notation.unread import (
    blank,
    without_comments,
    without_deletions,
    without_struck_markdown,
)
from continuation.readers.reading import check_size
from continuation.readers.spreadsheet import Row, Sheet, is_numeric
from continuation.readers.tables.scales import in_prose
from continuation.readers.tables.spaced import spaced_sheet
from continuation.readers.text import read_text
from continuation.readers.workbook import is_workbook, worksheets

_TABULAR = re.compile(r"\\begin\{(tabular[x*y]?|longtable|tabu|tblr|array)\}(?:\s*\[\w*\])?")
_RULES = re.compile(
    r"\\(?:[tb]\w{2,5}rule|midrule|hline|addlinespace|end(?:first)?head|end(?:last)?foot|centering)\b(?:\[[^\]]*\])?"
    r"|\\(?:cline|cmidrule(?:\(\w*\))?|rowcolor(?:\[\w*\])?|label|noalign|vspace|rule\{[^{}]*\})\{[^{}]*\}"
)
_CAPTION = re.compile(r"\\caption\*?(?:\[[^\]]*\])?")
_MARKDOWN_RULE = re.compile(r"(?m)^[ \t|:]*-{2,}[ \t:]*\|[ \t|:-]*$|^[ \t]*\|[ \t:]*-+[ \t|:-]*$")


def sheets(path: str | os.PathLike[str], fit: Callable[[Sheet], int]) -> list[Sheet]:
    """`fit` counts the parameters that a sheet names, which settles a CSV file's delimiter."""
    if is_workbook(path):
        return [Sheet.of_cells(enumerate(grid, 1)) for grid in worksheets(path).values()]
    text = read_text(path, keeps_prose=False)
    is_markdown = _MARKDOWN_RULE.search(text)
    # In Markdown, such rows and an `array` are those of aligned equations.
    has_rows = not is_markdown and re.search(r"&.*\\\\\s*(\\hline\s*)?$", text[:5000], re.M)
    if has_rows or any(not is_markdown or each[1] != "array" for each in _TABULAR.finditer(text)):
        check_size(text)
        return list(_latex(without_comments(text)))
    if is_markdown:
        return list(_markdown(without_struck_markdown(without_deletions(text))))
    choices = [Sheet.of_text(text)]
    for delimiter in (each for each in "\t;,|=" if each in text):
        with suppress(InputError):
            choices.append(Sheet.of_text(text, delimiter))
    best = max(choices, key=lambda sheet: (fit(sheet), sheet.delimiter == "="))
    is_delimited = best.delimiter != " " and fit(best) and max(len(r.cells) for r in best.rows) > 1
    return [_upright(best) if is_delimited or '"' in text else spaced_sheet(text) or best]


def _upright(sheet: Sheet) -> Sheet:
    """Turn a row of names over one row of numbers into a row for each name."""
    if len(sheet.rows) == 2:
        names, values = (row.cells for row in sheet.rows)
        is_wide = all(map(is_numeric, values)) and not any(map(is_numeric, names))
        if is_wide and len(names) == len(values):
            sheet.rows = [
                Row(sheet.rows[1].line, [*pair]) for pair in zip(names, values, strict=True)
            ]
    return sheet


def _captions(lines: Iterable[tuple[int, str]]) -> list[tuple[int, list[str]]]:
    """Return the text around a table as rows of it, if that may scale its values."""
    return [(line, [text]) for line, text in lines if in_prose(unmarked(text))]


def _markdown(text: str) -> Iterator[Sheet]:
    rows: list[tuple[int, list[str]]] = []
    lines = list(enumerate([*text.split("\n"), ""], 1))
    for line, row in lines:
        if "|" not in row and rows:
            near = lines[max(rows[0][0] - 3, 0) : rows[0][0] - 1] + lines[line - 1 : line + 1]
            yield Sheet.of_cells(_captions(each for each in near if "|" not in each[1]) + rows)
            rows = []
        elif "|" in row and not _MARKDOWN_RULE.fullmatch(row):
            cells = re.split(r"(?<!\\)\|", row.strip().removeprefix("|"))
            rows.append((line, [re.sub(r"^([*_`]{1,3})(.+)\1$", r"\2", c.strip()) for c in cells]))


def _latex(text: str) -> Iterator[Sheet]:
    macros, text = take_macros(text)
    starts = [each for each in _TABULAR.finditer(text)][:200]
    for start in starts:
        body = text[start.end() :].partition(rf"\end{{{start[1]}}}")[0]
        tokens = tokens_of(body)
        for _ in range(1 + (start[1] in ("tabularx", "tabular*", "tabulary"))):
            columns = "".join(argument(tokens))
        rest = "".join(tokens)
        line = text.count("\n", 0, start.end() + len(body) - len(rest)) + 1
        captions = _captions(_latex_captions(text, start.start()))
        rows = [(k, _with_points(row, columns)) for k, row in _latex_rows(rest, line, macros)]
        yield Sheet.of_cells([*captions, *rows])
    if not starts:
        yield Sheet.of_cells(_latex_rows(text, 1, macros))


def _with_points(cells: list[str], columns: str) -> list[str]:
    """Join the halves of each number that the columns `r@{.}l` align at its point."""
    kinds = re.findall(
        r"[A-Za-z.]", re.sub(r"\{(?:[^{}]|\{[^{}]*\})*\}", "", columns.replace("@{.}", "."))
    )
    cells = [*cells]
    while "." in kinds[1:]:
        k = kinds.index(".", 1)
        cells[k - 1 : k + 1] = [".".join(filter(None, cells[k - 1 : k + 1]))]
        del kinds[k : k + 2]
    return cells


def _latex_captions(text: str, position: int) -> Iterator[tuple[int, str]]:
    start = text.rfind(r"\begin{table", 0, position)
    end = text.find(r"\end{table", max(start, 0))
    for found in _CAPTION.finditer(text, start, end) if 0 <= start < position < end else ():
        words = "".join(argument(tokens_of(text[found.end() : end])))
        yield text.count("\n", 0, found.start()) + 1, " ".join(words.split())


def _latex_rows(
    body: str, line: int, macros: Mapping[str, Macro]
) -> Iterator[tuple[int, list[str]]]:
    body = _RULES.sub(lambda rule: blank(rule[0]), body)
    for row in re.split(r"\\\\(?:\[[^\]]*\])?|\\tabularnewline", body):
        start = line + row[: len(row) - len(row.lstrip())].count("\n")
        line += row.count("\n")
        cells = []
        for cell in re.split(r"(?<!\\)&", expanded(row, macros)):
            wide = re.fullmatch(
                r"\s*\\multi(?:column\{(\d\d?)\}|row\{\d+\})\{(?:[^{}]|\{[^{}]*\})*\}\{(.*)\}\s*",
                cell,
                re.S,
            )
            cells += [wide[2], *[""] * (int(wide[1] or 1) - 1)] if wide else [cell]
        yield start, [" ".join(each.split()) for each in cells]


def unmarked(cell: str) -> str:
    """A cell's text without LaTeX or HTML. A citation gives its key, in brackets."""
    cell = re.sub(r"<sup>(.*?)</sup>", r"^(\1)", re.sub(r"<sub>(.*?)</sub>", r"_\1", cell[:1000]))
    cell = re.sub(r"\[\^\w+\]", "", cell).replace(r"\textperthousand", "‰").replace(r"\permil", "‰")
    cell = re.sub(r"&([A-Za-z]+);", lambda entity: html.unescape(entity[0]), cell)
    if not re.search(r"[\\${]", cell):
        return cell.strip()
    cell = re.sub(r"\\footnotemark(?:\[\w*\])?|\\(?:tnote|footnote)\{[^{}]*\}", "", cell)
    cell = re.sub(r"\\(?:SI|qty)\{([^{}]*)\}\{\\per *\\(day|week|month|year)\}", r"\1 per \2", cell)
    cell = re.sub(r"\\cite\w*(?:\[[^\]]*\])*\{([^{}]*)\}", r"[\1]", cell)
    cell = re.sub(r"\\(?:text(?:bf|it|rm)?|emph|mbox|mathrm|si|unit)\s*\{([^{}]*)\}", r"{\1}", cell)
    cell = re.sub(r"\\(?:(?:bf|md)series|(?:it|sc|sl)shape|bf|it)\b", "", cell)
    cell = re.sub(r"\\textsuperscript", "^", re.sub(r"\\textsubscript", "_", cell))
    cell = re.sub(r"\\[()]", "$", cell).replace("[", "⟦").replace("]", "⟧").replace("&", r"\&")
    text = bare(linear(cell)).replace("⟦", "[").replace("⟧", "]").replace(r"\sim", "~")
    return " ".join(re.sub(r"(?<=\.\d{3}) (?=\d)", "", text).split())
