"""Names as LaTeX: `beta_EA` is set as a beta with the subscript EA."""

import re
import unicodedata

_SMALL = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = frozenset(f"{_SMALL} Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega".split())
_OTHERS = (
    "varepsilon varphi vartheta varrho varsigma varpi ell hat bar tilde dot overline widehat "
    "widetilde mathrm mathit mathcal mathbf text prime ast star infty max min"
)
_MARKS = frozenset(_OTHERS.split())


def _spelt_out(letter: re.Match[str]) -> str:
    """pdflatex has no Greek letters but by their commands."""
    *_, size, _, word = unicodedata.name(letter[0]).replace("LAMDA", "LAMBDA").split()
    spelt = word.capitalize() if size == "CAPITAL" else word.lower()
    return spelt + "_" * bool(letter.string[1:2].isalpha()) if spelt in GREEK else letter[0]


def latex_name(name: str) -> str:
    name = re.sub("^[Α-Ωα-ω]", _spelt_out, name)
    parts = re.fullmatch(r"([A-Za-z]+)(?:_?(\d+)|_([A-Za-z0-9]{1,4}))?", name)
    if parts is None or not (parts[1] in GREEK or len(parts[1]) <= 2):
        return r"\mathrm{" + name.replace("_", r"\_") + "}"
    letter = "\\" + parts[1] if parts[1] in GREEK else parts[1]
    subscript = parts[2] or parts[3]
    return f"{letter}_{{{subscript}}}" if subscript else letter


def latex_label(name: str, label: str) -> str:
    """The author's label, if it only sets a symbol: other commands might run in a document."""
    label = label.strip().strip("$")
    is_plain = re.fullmatch(r"(\\[A-Za-z]+|[\w ^{}()*'+,.-])+", label) and "^^" not in label
    is_balanced = label.count("{") == label.count("}")
    commands = set(re.findall(r"\\([A-Za-z]+)", label))
    return label if is_plain and is_balanced and commands <= GREEK | _MARKS else latex_name(name)
