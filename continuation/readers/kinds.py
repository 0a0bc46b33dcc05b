"""What kind of file a name, or else a text, stands for."""

import re

from continuation.errors import InputError

_ENDINGS = {".xml": "SBML", ".sbml": "SBML", ".ode": "XPPAUT", ".toml": "TOML", ".m": "MATLAB"}
_ENDINGS |= {".r": "R", ".py": "Python", ".tex": "LaTeX", ".md": "Markdown", ".rmd": "R Markdown"}
_ENDINGS |= {".qmd": "R Markdown", ".ipynb": "a notebook"}
_RETYPE = "paste its equations as text"
_NOT_READ = {
    **{
        end: (kind, _RETYPE)
        for end, kind in {".jl": "Julia", ".stan": "Stan", ".mmd": "Berkeley Madonna"}.items()
    },
    **{
        end: (kind, _RETYPE)
        for end, kind in {".pdf": "PDF", ".docx": "Word", ".doc": "Word"}.items()
    },
    **dict.fromkeys((".nb", ".wl"), ("Mathematica", _RETYPE)),
    **dict.fromkeys((".mw", ".mpl"), ("Maple", _RETYPE)),
    **dict.fromkeys((".c", ".cpp", ".f", ".f90"), ("C or Fortran", _RETYPE)),
    ".mlx": ("MATLAB live script", "save it as a .m file"),
    ".cps": ("COPASI", "export it as SBML"),
}
# For text with no ending to go by: the first that matches.
_SIGNS = {
    "a notebook": r'\A\s*\{\s*"(cells|metadata|nbformat\w*)"\s*:',
    "TOML": r"^\s*\[(equations|flows|indices|parameters)\]|^\s*(equations|flows)\s*[=.]",
    "Python": r"^\s*def \w+\(.*\).*:|^\s*(import numpy|from scipy)",
    "R": r"(<-|=)\s*function\s*\(|^\s*deriv\(\w.*\)\s*<-",
    "MATLAB": r"^\s*function\b[^\n]*\(|@\s*\(\s*[\w~]+\s*,",
    "LaTeX": r"\\(d?frac|dot|begin|beta|gamma|mu)\b",
    "XPPAUT": r"^(par|param|init)\s+\w+=[\s\S]*^done\b",
    "plain text": r"[=＝]",
}


def check_kind(name: str) -> None:
    """Refuse a file whose name shows it to be of a kind that is not read."""
    for ending, (kind, advice) in _NOT_READ.items():
        if name.lower().endswith(ending):
            raise InputError(f"is a {kind} file, which is not read; {advice}")


def format_of(name: str, text: str) -> str:
    """By the file's name; or, for `.txt` and for pasted text, which has none, by the content."""
    # Browsers and Notepad add `.txt`.
    stem = name.lower().removesuffix(".txt")
    ending = next((each for each in _ENDINGS if stem.endswith(each)), "")
    if text.lstrip().startswith("<") and _ENDINGS.get(ending) not in ("Markdown", "R Markdown"):
        return "SBML"
    if ending == ".py" and re.match(_SIGNS["a notebook"], text):
        return "a notebook"
    if ending or (stem and stem == name.lower()):
        return _ENDINGS.get(ending, "TOML")
    lines = "\n".join(line[:500] for line in text[:200_000].split("\n") if line.strip())
    return next(
        (kind for kind, sign in _SIGNS.items() if re.search(sign, lines, re.M)), "plain text"
    )


def has_prose(name: str) -> bool:
    """Whether a file's descriptions are kept, so that an unknown code page would garble them."""
    return (
        not name.lower().removesuffix(".txt").endswith((".m", ".r", ".py", ".tex", ".rmd", ".qmd"))
    )
