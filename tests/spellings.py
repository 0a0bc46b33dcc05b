"""The same equations as other authors would type them, by SymPy."""

import sympy

import continuation as ct


def _expressions(model):
    names = [*model.states, *model.parameters, *model.definitions]
    symbols = {name: sympy.Symbol(name, positive=True) for name in names}

    def read(text):
        parsed = sympy.sympify(text.replace("^", "**"), symbols, rational=True)
        used = [name for name in model.definitions if symbols[name] in parsed.free_symbols]
        return parsed.subs({symbols[name]: read(model.definitions[name]) for name in used})

    return {state: read(text) for state, text in model.equations.items()}, symbols


def _with(model, equations, definitions=()):
    texts = {
        key: {name: str(each).replace("**", "^") for name, each in dict(given).items()}
        for key, given in (("equations", equations), ("definitions", definitions))
    }
    return ct.Model(**model.to_dict() | texts)


def _terms(expression):
    """Multiplied out above the line only."""
    hidden = {power: sympy.Dummy() for power in expression.atoms(sympy.Pow) if power.exp != 2}
    shown = {dummy: power for power, dummy in hidden.items()}
    return sympy.expand(expression.xreplace(hidden)).xreplace(shown)


def expanded(model):
    return _with(model, {state: _terms(each) for state, each in _expressions(model)[0].items()})


def factored(model):
    """Each state is taken out of the terms that hold it."""
    equations, symbols = _expressions(model)
    states = [symbols[name] for name in model.states]
    return _with(model, {k: sympy.collect(_terms(each), states) for k, each in equations.items()})


def named(model):
    """Every expression that is used twice, such as a force of infection, gets a name."""
    equations = _expressions(model)[0]
    definitions, short = sympy.cse([*equations.values()], sympy.numbered_symbols("shared"))
    return _with(model, zip(equations, short, strict=True), {str(k): v for k, v in definitions})


def reordered(model):
    return ct.Model(**model.to_dict() | {"equations": dict(reversed(model.equations.items()))})


SPELLINGS = [expanded, factored, named, reordered]
