"""The theorems that papers state, by their names and in the order of a paper."""

STATEMENTS = {
    "positivity": "non-negative states stay so",
    "boundedness": "a bounded region is invariant, and attracts every solution",
    "disease_free_local": "the disease-free state is stable if R0 < 1, and unstable if R0 > 1",
    "disease_free_global": "the disease-free state attracts every solution if R0 < 1",
    "endemic_unique": "there is exactly one endemic state if R0 > 1",
    "endemic_local": "the endemic state is stable if R0 > 1",
    "endemic_global": "the endemic state attracts every solution with infection if R0 > 1",
}
THEOREMS = tuple(STATEMENTS)
# This is the claim that holds an author's own Lyapunov function.
LYAPUNOV = "lyapunov"
# These speak of equilibria alone, so no lag can change them.
WHATEVER_THE_LAGS = ("endemic_unique",)
ONLY_OF_EQUILIBRIA = "the model has delays, and these methods reach only its equilibria"
ALL_POSITIVE = "every parameter is positive"


def with_reason(fact: str, reason: str) -> str:
    """Return an assumption as results store it: the fact, a comma, and why it is taken."""
    return f"{fact}, {reason}"


def fact_of(assumption: str) -> str:
    """Return a stored assumption without its reason. A formula's own commas are in brackets."""
    depth = 0
    for place, character in enumerate(assumption):
        depth += (character == "(") - (character == ")")
        if character == "," and not depth:
            return assumption[:place]
    return assumption
