"""Mathematics that is typed in Markdown without LaTeX: on lines of its own, or in a sentence."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace

from continuation.readers.maths.clauses import MAX_ROW, PROSE, Clause, check_row
from continuation.readers.maths.documents import Block, in_prose
from continuation.readers.maths.notation.linear import bare, linear
from continuation.readers.maths.notation.names import SPELT
from continuation.readers.maths.notation.numbers import time_unit
from continuation.readers.maths.notation.sentences import REACH
from continuation.readers.maths.notation.unread import blank
from continuation.readers.maths.notation.values import MAY_SCALE
from continuation.readers.maths.notation.words import SHORT_WORD, WORD, has_phrase, is_remark
from continuation.readers.maths.pasted import plain_blocks, plain_clauses

_FENCE = re.compile(r"(?ms)^[ \t]*(```|~~~)[ {]*(?P<language>\w*)[^\n`]*$(?P<code>.*?)^[ \t]*\1")
_NO_PROGRAM = ("", "text", "txt", "plain", "plaintext", "math")
_LATEX = re.compile(r"\$\$[^$]{1,4000}\$\$|\$[^$\n]+\$|\\\(.{1,400}?\\\)")
_DISPLAY = re.compile(r"(?s)\\\[.{1,4000}?\\\]|\\begin\{(\w+\*?)\}.{1,8000}?\\end\{\1\}")
_DERIVATIVE = (
    r"(?:\(?\b[d∂] ?\(?\w{1,30}(?:\(t\))?\)? ?/ ?\(?[d∂] ?t\b\)?|\b\w{1,30}['′](?:\(t\))?)"
)
_RATE = re.compile(rf"{_DERIVATIVE}[\s`]*=")
# Whatever else may be a derivative is left for the reader of plain text to read or to refuse.
_CHANGE = re.compile(r"(?:(?:d\W?t\b|[∂˙\u0307Ḃ-ẏĊ-Ż]|dot\b)[^=]{0,12}|\w['′](?:\(t\))?[\s`]*)=")
_MARKUP = {
    r"<sub>(\w+)</sub>": r"_\1",
    r"<sup> *\* *</sup>": "_star",
    r"<sup> *([^<>]+?) *</sup>": r"^(\1)",
    r"<br ?/?>(?=[^=+<]{1,60}=)": "; ",
    r"</?(?:br|p|b|i|em|strong|code|pre|div|center|span|li|ul)(?: [^<>]*|/)?>": " ",
    r"!?\[([^\[\]]*)\]\([^()\s]*[./#][a-z][^()]*\)|<(?:a|img) [^<>]*>|https?://\S+": r" see \1 ",
    r"(?<![\w)*])(\*\*|__)(?=[^\s*])(.{1,300}?)(?<=\S)\1(?![A-Za-z\d(])": r"`\2`",
    r"(?<![^\s(])([*_])([^\W_]\w*?|[^\s*_][^*_=]*=[^*_]+(?<=\S))\1(?![^\s:,.)])": r"\2",
    r"\\([_\[\]()+-])": r"\1",
    r"\\$": "",
}
_ITEM = r"\s*(?:[-+*•]|\d{1,2}[.)])\s+"
_SYMBOL = rf"(?:(?:{SPELT}|[A-Za-zΑ-Ωα-ωϵϕ])(?:_\w+|[^\W_])?|[A-Za-z]+_\w+)"
# `β = `, `β (contact rate) = ` or `contact rate (β): `, and whatever follows up to the next word.
_STATEMENT = re.compile(
    rf"(?<![\w/^.\\-])(?P<left>{_DERIVATIVE}|(?:1 ?/ ?)?{_SYMBOL}(?:\([\w,]+\))?)"
    rf"(?P<gloss>\)| \((?:(?i:{SPELT})|{WORD})[^()=]*\))? *(?P<sign>=(?!=)|:(?= *\.?\d))"
    rf"(?=(?P<right>(?:(?!{WORD}|{SHORT_WORD}|[,.](?!\d)|[;:|%，。—←→]).){{0,400}}))"
)
# Without `$` around it, only these show where a statement starts and ends.
_STARTS = re.compile(rf"(?:^{_ITEM}|^|[,.;:|({PROSE}#，：]|{WORD}|{SHORT_WORD}|\ba)\s*$")
_ENDS = re.compile(
    r"\s*(?:$|[,.;:|)—←→]|[^\0-\u03ff]|(?:is|are|be|being|and|with|where|which|while|in|as|so"
    r"|denotes?|represents?|remains|stays)\b)"
)
_NUMBER = re.compile(r"\s*\.?\d[-\d\s.,/*×x^()⁻⁰¹²³⁴-⁹eE]*")
_ASSIGNMENT = re.compile(rf"\s*({_SYMBOL})\s*([-+*/]?)=\s*([^=#%;]+?)[\s,;]*(?:[#%].*|//.*)?")
# What may only explain an equation: after its code or bold, or after a stop.
_EXPLANATION = re.compile(r"(?:(?<=`)(?: -| –)? +\(?|[,:] +| +— +)([^\W\d][^=`()]*)\)?\.?\s*$")


def typed_blocks(text: str) -> list[Block]:
    """Return the blocks of a document whose equations are typed, whatever else is in LaTeX."""
    lines = text.split("\n")
    for line, row in enumerate(lines, 1):
        check_row(line, row if "=" in row else "")
    prose = _LATEX.sub(_as_typed, _FENCE.sub(lambda fence: blank(fence[0]), text))
    rows = [row and _without_marks(row) for row in prose.split("\n")]
    stated: list[Clause] = []
    has_rates = any(map(_RATE.search, lines))
    for fence in _FENCE.finditer(text):
        first = text.count("\n", 0, fence.start())
        last = first + fence[0].count("\n")
        is_program = has_rates and fence["language"].lower() not in _NO_PROGRAM
        is_program &= not _RATE.search(fence["code"])
        for k in range(first + 1, last):
            stated += _assigned(k + 1, lines[k]) if is_program else []
            rows[k] = "" if is_program else lines[k]
        rows[first] = rows[last] = PROSE
    above = PROSE
    for k, row in enumerate(rows):
        if not row:
            continue
        is_apart = k > 0 and not rows[k - 1].strip()
        if _is_sentence(row) if "=" in row else _is_aside(row, above, is_apart):
            stated += filter(_holds_generally, _statements(k + 1, row))
            rows[k] = PROSE
        elif is_apart and re.fullmatch(rf"{_ITEM}[A-Z]\s*", row):
            # It may be a term or an item of a list, so it is joined to no equation.
            rows[k] = f"; {row}"
        above = rows[k].rstrip() or above
    return plain_blocks("\n".join(rows), stated)


def typed_values(text: str) -> list[Block]:
    """Return the numbers and the totals that are typed beside a document's LaTeX."""
    for pattern in (_FENCE, _DISPLAY, _LATEX):
        text = pattern.sub(lambda each: f"$ ${blank(each[0])}", text)
    return [
        Block([clause], is_display=False, words_before=1)
        for line, row in enumerate(text.split("\n"), 1)
        if "=" in row or ":" in row
        for clause in _statements(line, _without_marks(row[:MAX_ROW]))
        if clause.kind != "rate" and re.fullmatch(r"\.?\d.*|\w+(?: ?\+ ?\w+)+", clause.text)
    ]


def _as_typed(latex: re.Match[str]) -> str:
    text = linear(" ".join(re.sub(r"^\\\(|\\\)$", "", latex[0]).split()))
    apart = re.sub(r"(?<!\w)‹\w\w+›(?=[‹\w])|(?<=›)‹\w\w+›", r" \g<0> ", text)
    return f"{bare(apart)} {blank(latex[0])}"


def _without_marks(row: str) -> str:
    """Return a line as it is shown. Of a table's row or a heading, only an equation is kept."""
    row = row if "=" in row else row[:MAX_ROW]
    for pattern, replacement in _MARKUP.items():
        row = re.sub(pattern, replacement, row)
    explained = _CHANGE.search(row) and _EXPLANATION.search(row, row.rfind("="))
    if explained and is_remark(explained[1], is_set_off=False):
        row = row[: explained.start()]
    row = html.unescape(row).replace("`", "")
    if row.lstrip().startswith(("|", "#")):
        return ";".join(filter(_CHANGE.search, row.lstrip("# ").split("|"))) or f"{PROSE} {row}"
    return PROSE if re.fullmatch(r"\s*([=*_])\1{2,}\s*", row) else row


def _is_sentence(row: str) -> bool:
    """Return whether a line with `=` has words, other than a heading or a remark to its formula."""
    row = re.sub(r"(?<=\S)\s+(?:#|//).*", "", row)
    if rate := _RATE.search(row):
        lead = row[: rate.start()].rpartition(":")[2]
        return bool(re.search(rf"(?!(?i:and|where|with)\b){WORD}", lead))
    if PROSE in row or _CHANGE.search(row):
        return PROSE in row
    row = re.sub(r"^[^=:]*:(?= *[^\s\d])", "", row)
    return has_phrase(row) or bool(re.search(rf"[\"']\w|--\w|:|\.\w+\(|\([\d.]+[ -]{WORD}", row))


def _is_aside(row: str, above: str, is_apart: bool) -> bool:
    """Return whether a line without `=` has words, and cannot go on with the equation above."""
    has_word = bool(re.search(WORD, row))
    if PROSE in row or above == PROSE:
        return PROSE in row or has_word or bool(re.match(_ITEM, row))
    if re.match(r"\s*[-−+*·×/]", row) and ":" not in row:
        if re.search(r"\w ?[*·×] ?\w", row):
            return False
        is_next_item = re.match(_ITEM, row) and re.match(_ITEM, above) and "=" in above
        return has_word if is_next_item else is_apart and has_phrase(row.partition("(")[0])
    return not above.endswith((*"+-−*/=(",)) and (has_phrase(row) or ":" in row)


def _statements(line: int, row: str) -> Iterator[Clause]:
    """Yield what a sentence says with `=`, each with the words around it."""
    for match in _STATEMENT.finditer(row):
        before, right = row[: match.start()][-REACH:], _trimmed(match["right"])
        # In `0.1/day`, the slash belongs to the unit.
        unit = re.match(r"\s*\w*", row[match.end() + len(right) :])
        if unit and time_unit(unit[0]) and _NUMBER.fullmatch(right):
            right = right.removesuffix("/")
        after = row[match.end() + len(right) :][:REACH]
        # An argument in a call is an example of use.
        if not _STARTS.search(before) or re.search(r"\w\([^()]*$", before):
            continue
        if (match["gloss"] or match["sign"] == ":") and not _is_entry(match, before, right, after):
            continue
        is_cut = _goes_on(right, after)
        if re.fullmatch(r"\s*(?:1 ?/\s*)?", right):
            # It may be a description in words, which contradicts no value.
            right += re.split(r"[,.;:=]", after)[0]
        after = re.sub(rf"^\s*[-–—:]\s+(?={WORD})", " ", after)
        found = plain_clauses(f"{match['left']} = {right}", line)[:1]
        for clause in in_prose(found, before, after, is_display=False):
            if clause.kind not in ("other", "loose"):
                yield replace(clause, is_partial=True) if is_cut else clause


def _goes_on(right: str, after: str) -> bool:
    """Return whether the words after a right side may be a part of it."""
    if re.search(r"(?:^|[-−+*/^·×])\s*$", right):
        return True
    if not _NUMBER.fullmatch(right):
        remark = re.match(r"\s*\(([^()]*)\)", after)
        return not (_ENDS.match(after) or (remark and is_remark(remark[1], is_set_off=False)))
    is_list = re.match(r"\s*(?:,|,? ?and|,? ?or) +\.?\d", after)
    return bool(is_list or re.match(rf"\s*\((?![\d.]+[ -]{WORD}|{WORD}|{SHORT_WORD})", after))


def _is_entry(match: re.Match[str], before: str, right: str, after: str) -> bool:
    """Return whether an item of a list gives its symbol one number, and no scale or period."""
    lead = rf"(?:{_ITEM})?" + (r"[^=:()]*\(" if match["gloss"] == ")" else "")
    words = before + (match["gloss"] or "")
    if not re.fullmatch(lead, before) or MAY_SCALE.search(words):
        return False
    is_period = re.search(r"(?i)time|period|duration", words) and "/" not in match["left"]
    is_alone = _NUMBER.fullmatch(right) and re.match(r"\s*(?:$|[-–—(,;/]|per\b)", after)
    return match["sign"] == "=" or bool(is_alone and not is_period)


def _trimmed(right: str) -> str:
    """Return a right side without the bracket or the dash that leads to the words after it."""
    opened: list[int] = []
    for bracket in re.finditer(r"[()]", right):
        if bracket[0] == "(":
            opened.append(bracket.start())
        elif not opened:
            return right[: bracket.start()].rstrip()
        else:
            opened.pop()
    right = right[: opened[0]] if opened else right
    # `1 - ` starts a formula, though.
    return re.sub(r"^(?! *1 )([\d\s./]+) [-–] $", r"\1", right).rstrip()


def _holds_generally(clause: Clause) -> bool:
    """A sentence may speak of an equilibrium or of a special case, such as a rate that is 0."""
    sentence = clause.sentence
    if clause.kind == "rate":
        return clause.text != "0"
    if clause.kind == "initial":
        return not sentence.is_of_one_case
    if re.match(r"\.?\d[^A-Za-zα-ω]*(?:$| )", clause.text):
        is_special = clause.text in ("0", "1") and re.search(r"[^\W\d]{2}", sentence.before)
        return sentence.gives_a_value and not is_special
    return not (sentence.is_at_one_state or sentence.is_of_one_case or sentence.derives)


def _assigned(line: int, row: str) -> list[Clause]:
    """A program is not read here, so only a number or a total is known to be its name's value."""
    if not (match := _ASSIGNMENT.fullmatch(row[:REACH])):
        return []
    is_plain = not match[2] and re.fullmatch(rf"{_NUMBER.pattern}|[A-Z](?: ?\+ ?[A-Z])+", match[3])
    # Anything else counts as a number that is not known, which no other may stand for.
    found = plain_clauses(f"{match[1]} = {match[3] if is_plain else 0}", line)[:1]
    return [replace(c, is_partial=not is_plain) for c in found if c.kind == "definition"]
