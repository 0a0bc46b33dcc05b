"""Markdown's many ways to show mathematics, as the few that LaTeX has. Lines keep their numbers."""

import html
import re
from urllib.parse import unquote

from continuation.readers.maths.notation.unread import (
    blank,
    without_deletions,
    without_struck_markdown,
)

_SERVICE = (
    r"(?:https?:)?//(?:latex\.codecogs\.com/[\w.]+\?|i\.upmath\.me/\w+/"
    r"|render\.githubusercontent\.com/render/math\?math=|math\.(?:vercel\.app|now\.sh)/?\?from=)"
)
# A picture whose address holds its formula. Its other texts, and a link around it, repeat that.
_PICTURE = re.compile(
    rf"(?:<a\s[^<>]*>\s*)?<img\s(?:\"[^\"]*\"|[^\"<>])*?src=\"{_SERVICE}([^\"]*)\""
    r"(?:\"[^\"]*\"|[^\"<>])*+>(?:</a>)?"
    rf"|!\[(?:\\[\s\S]|\[[^\[\]]*\]|[^\\\[\]]){{0,4000}}+\]\({_SERVICE}"
    r"((?:\\.|[^()\"\n]|\((?:[^()\n]|\([^()\n]*\))*+\))*+)(?:\s*\"[^\"]*\")?\)"
)
_PICTURE_STYLE = re.compile(
    r"\\(?:dpi|bg|fn)\{\w*\}|\\(?:inline|(?:bg|fn)_[a-z]+)|&mode=\w+|#gh-[\w-]+|\$"
)
_FENCED = re.compile(r"(?ims)^[ \t]*``` ?\{?(?:math|latex|tex|katex)\}?[ \t]*$(.*?)```")
_DELIMITED = re.compile(r"\$|(?<!\\)\\\[|\\begin\{document")
# In R and in a shell, a dollar sign delimits no mathematics.
_PROGRAM = re.compile(
    r"(?ms)^([ \t]*``` ?\{?(?!math|markdown|md|text)\w[^\n]*)(.*?```)|`[\w.]+\$[\w.]+`"
)
_REWRITTEN = {
    r"(?m)^(?: {0,3}>(?=[ >$]|$))+": "",
    r"\$`([^`$]+)`\$": r"$\1$",
    r"\\\\\[(?!\s*-?[\d.]+ ?[a-z]{2}\])((?:(?!\\\\\[)[\s\S]){1,4000}?)\\\\\]": r"\\[\1\\]",
    r"\\\\\((.{1,400}?)\\\\\)": r"\\(\1\\)",
    # Some editors drop the backslashes of a display's brackets.
    r"(?m)^[ \t]*\[[ \t]*(\n(?=.*\\[a-z])(?:.+\n){1,40}?)[ \t]*\][ \t]*$": r"\\[\1\\]",
    r"\(\\#eq:[\w-]+\)": "",
    r"(?<!\\)\\\*": "*",
}


def rendered(text: str) -> str:
    """Return the text without what is struck out, and with LaTeX's delimiters around its LaTeX."""
    text = _PICTURE.sub(_formula_of, without_deletions(without_struck_markdown(text)))
    for pattern, replacement in _REWRITTEN.items():
        text = re.sub(pattern, replacement, text)
    return _PROGRAM.sub(_without_dollars, _FENCED.sub(_display, text))


def _without_dollars(code: re.Match[str]) -> str:
    """A listing's first line may hold a figure's caption, which is prose."""
    return (code[1] or "") + (code[2] or code[0]).replace("$", ".")


def _display(code: re.Match[str]) -> str:
    if _DELIMITED.search(code[1]):
        return code[1]
    # Without a command of LaTeX's, the equations are typed as plain text is.
    return f"```math{code[1]}```" if re.search(r"[\\{]", code[1]) else f"```{code[1]}```"


def _formula_of(picture: re.Match[str]) -> str:
    address, text = picture[1] or picture[2] or "", picture.string
    if picture[2]:
        # Markdown takes one backslash off, which those who write `\\beta` count on.
        if re.search(r"\\\\[A-Za-z]{2}", address):
            address = address.replace("\\\\", "\\")
        address = re.sub(r"\\([()_])", r"\1", address)
    # Some encoders write `+` for a space, and others leave a plus sign as it is.
    if not re.search(r"%20|&space;| ", address) and re.search(r"(?i)%2B|\+(?:=|%3D)", address):
        address = address.replace("+", " ")
    formula = html.unescape(re.sub("&(?:hash|space);", " ", unquote(address)))
    formula = " ".join(_PICTURE_STYLE.sub(" ", formula).split())
    line = text[text.rfind("\n", 0, picture.start()) + 1 : picture.start()]
    line += text[picture.end() : picture.end() + 200].partition("\n")[0]
    sign = "$" if re.search(r"[^\W\d]", re.sub(r"<.*?>|<.*|&\w*(?:;|$)", "", line)) else "$$"
    return f"{sign}{formula or '{}'}{sign} {blank(picture[0])}"
