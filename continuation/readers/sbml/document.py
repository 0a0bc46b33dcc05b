"""An SBML document from text."""

import re
from typing import Any

import libsbml

from continuation.errors import InputError
from continuation.readers.sbml.core import core_xml

# libSBML's codes for faults in ids of metadata, which change no equation.
_HARMLESS = range(10307, 10310)
_DECLARATION = re.compile(r"\A\s*<\?xml[^>]*\?>")


def read_document(text: str) -> Any:
    """The document, which must outlive every object taken from it."""
    # The text is decoded already, whatever encoding it declares. Line numbers stay as they are.
    body = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    document = libsbml.readSBMLFromString('<?xml version="1.0" encoding="UTF-8"?>' + core_xml(body))
    for error in map(document.getError, range(document.getNumErrors())):
        if (error.isError() or error.isFatal()) and error.getErrorId() not in _HARMLESS:
            detail = " ".join(error.getMessage().strip().split("\n")[-1].split())[:300]
            detail = "".join(filter(str.isprintable, detail))
            raise InputError(
                f"line {error.getLine()}: not valid SBML: {error.getShortMessage()}. {detail}"
            )
    if document.getModel() is None:
        raise InputError("the SBML document holds no model")
    return document
