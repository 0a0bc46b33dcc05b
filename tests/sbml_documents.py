"""Small SBML documents, as text."""

import pytest

libsbml = pytest.importorskip("libsbml")


def mathml(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def document(**lists):
    body = "".join(f"<listOf{name}>{items}</listOf{name}>" for name, items in lists.items())
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">'
        f'<model name="Modèle">{body}</model></sbml>'
    )


def parameters(**values):
    return "".join(f'<parameter id="{k}" value="{v}" constant="false"/>' for k, v in values.items())


def rule(kind, name, formula):
    return f'<{kind}Rule variable="{name}">{mathml(formula)}</{kind}Rule>'


def species(name, start, amount="false", boundary="false", extra=""):
    return (
        f'<species id="{name}" compartment="V" {start} hasOnlySubstanceUnits="{amount}" '
        f'boundaryCondition="{boundary}" constant="false" {extra}/>'
    )


def one_rate(formula, **lists):
    rules = rule("rate", "x", formula) + lists.pop("Rules", "")
    return document(Parameters=parameters(x=0.3, a=2, on=0), Rules=rules, **lists)
