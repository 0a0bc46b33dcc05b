"""What the sentence around `name = ...` makes of it: a definition, a remark, or neither plainly."""

import re
from dataclasses import dataclass

# What stands in a sentence for a piece of mathematics.
MATHS = "§"
REACH = 400


def _any_of(words: str) -> str:
    """Return a pattern for one of the words, in which `_` is a space."""
    return rf"\b(?:{'|'.join(words.split()).replace('_', ' ')})\b"


_END = re.compile(
    r"(?<!\b[a-z]\.[a-z])(?<!\b[Ff]ig)(?<!\b[Ee]q)(?<!\bal)[.!?](?:\s|$)"
    rf"|\n\s*\n(?!\s*[a-z{MATHS}])|\\item\b|\n\s*[-*+] |\\(?:sub)*section\b|\n#"
)
_MARKUP = re.compile(
    r"\\(?:label|\w*ref|cite\w*|begin|end)\{[^{}]*\}(?:\[\w*\])?|\\[A-Za-z]+|\\.|[{}*_~]|</?\w+>"
)
_INITIALLY = r"initially at_(?:the_)?(?:start|outset|beginning) at_time_(?:zero|0) t=0"
_OF_THE_START = re.compile(_any_of(rf"{_INITIALLY} ini[tc]i\w+ start\w* begin\w* seed\w*"))
_AT_ONE_STATE = re.compile(
    _any_of(
        rf"{_INITIALLY} equilibri\w+ équilibres? steady stationary fixed_points? \w+[-_]free dfe"
        r" endemic_(?:state|point|level) absence thresholds? critical(?!_care) bifurcation"
        r" eigenvalues? roots? limit asymptotic\w* eventually long_run peak R=1"
    )
)
_IN_ONE_CASE = re.compile(
    _any_of(r"(?<!new_)(?<!of_)cases?(?!_fatality) cas scenario example instance e\.g solutions?")
    + rf"(?:\W+\w+){{0,3}}\W*$|\b(?:special|particular) case|\b(?:if|when|si|unless) {MATHS}"
    + rf"|\b(?:if|when|whenever|si|unless|for|at|near|setting)[ {MATHS},]*(?:and )?$"
)
_DEFINES = re.compile(
    _any_of(
        r"where(?:in)? in_which here let(?:ting)? defin\w+ denot\w+ given_by namely i\.e that_is"
        r" (?:model+ed|described|expressed|represented|calculated|computed)_(?:as|by)"
        r" où soit soient wobei donde siendo onde sendo dove где"
        r" moreover furthermore additionally in_addition además além_disso de_plus"
    )
    # These have other uses, so they count only a few words before the formula.
    + "|"
    + _any_of(
        r"with tak(?:e|es|en|ing) set put writ(?:e|ten|ing) us(?:e|es|ed|ing) assum\w+ choose"
        r" chosen adopt\w* introduc\w+ reads form following avec mit con com"
    )
    + r"(?:\W+\w+){0,8}\W*$"
)
_QUANTITY = _any_of(
    "rates? forces? infection incidence transmission populations? size total number function"
    " probability proportion fraction frequency period term coefficient parameters? capacity"
)
# "The force of infection is", or "at the rate".
_NAMES_IT = re.compile(
    rf"{_QUANTITY}(?:(?: \S+){{0,12}} (?:is|are|as|by|equals|equal to|becomes))?(?:\W|\band\b)*$"
)
_JUST_STATES_IT = re.compile(r"(?:\W|\d|\band\b)*|.*:\W*")
_EXPLAINS_IT = re.compile(rf"\W*(?:(?:is|are|be|being) (?:the|an?)\b|denot|represent|{_QUANTITY})")
_DERIVES = re.compile(
    _any_of(r"gives? yields? impl(?:y|ies) obtain\w* get finds? solv\w+ solutions? follows_that")
)
_NEXT_STEP = re.compile(rf"{_DERIVES.pattern}|{_any_of('hence thus so then therefore')}")
# "The equilibrium for β = 0.5" gives a value, so only a number's own phrase can make it a remark.
_PHRASE_END = re.compile(rf"{_any_of('for with when where and using take which')}|[;{MATHS}]")
_SPECIAL_NUMBER = re.compile(
    _any_of(
        rf"{_INITIALLY} at_(?:the_)?(?:\S+_)?(?:equilibrium|steady|threshold) absence eigenvalues?"
        r" (?:critical|threshold|bifurcation)_(?:value|point|is|at|occurs) special_case"
    )
    + r"|\b(?:below|above|beyond|exceeds?|than|up to|until) $"
)


@dataclass(frozen=True)
class Sentence:
    """The words before a statement, and those after it to the end of its phrase, in lower case."""

    before: str = ""
    after: str = ""

    @classmethod
    def around(cls, before: str, after: str) -> "Sentence":
        lead = _words(_END.split(before[-REACH:].rstrip())[-1]).lstrip()
        rest = _words(_END.split(after[:REACH])[0])
        return cls(f"{lead.rstrip()} ", re.split(r"[$;&|]|,(?! the\b)|\b(?:and|wh\w+)\b", rest)[0])

    @property
    def is_at_one_state(self) -> bool:
        """Return whether a formula is said to hold at an equilibrium, a threshold or the start."""
        return bool(_AT_ONE_STATE.search(self.before + self.after))

    @property
    def is_of_the_start(self) -> bool:
        return bool(_OF_THE_START.search(self.before))

    @property
    def is_of_one_case(self) -> bool:
        return bool(_IN_ONE_CASE.search(self.before))

    @property
    def derives(self) -> bool:
        return bool(_DERIVES.search(self.before))

    @property
    def defines(self) -> bool:
        """Return whether the words present a formula as what its name means."""
        last_step = _NEXT_STEP.split(self.before)[-1]
        return bool(
            _DEFINES.search(last_step)
            or _NAMES_IT.search(last_step)
            or _EXPLAINS_IT.match(self.after)
            or (last_step == self.before and _JUST_STATES_IT.fullmatch(self.before))
        )

    @property
    def gives_a_value(self) -> bool:
        """Return False for a number that is a threshold, or holds only at one time or state."""
        before, after = _PHRASE_END.split(self.before)[-1], _PHRASE_END.split(self.after)[0]
        return not (_SPECIAL_NUMBER.search(before) or _SPECIAL_NUMBER.search(after.rstrip()))


def in_a_sentence(mathematics: str) -> str:
    """Return what stands for it, with its full stop. `t = 0` and `R_0 = 1` say when things hold."""
    squeezed = re.sub(r"\\math\w+|\\label\{[^{}]*\}|\\end\{\S+\}|[\s{}]", "", mathematics)
    if squeezed == "t=0" or re.fullmatch(r"R_\w=1", squeezed):
        return f" {squeezed[0]}={squeezed[-1]} "
    return MATHS + ". " * (squeezed.endswith(".") and not squeezed.endswith(r"\right."))


def _words(text: str) -> str:
    return re.sub(r"\s+", " ", _MARKUP.sub(" ", text)).lower().replace("r=1", "R=1")
