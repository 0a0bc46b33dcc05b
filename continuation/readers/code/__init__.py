"""A model from the R, MATLAB or Python that solves it. The code is parsed, and never run."""

from dataclasses import replace

from continuation.errors import InputError
from continuation.readers.code.callers import Callers
from continuation.readers.code.language import Language
from continuation.readers.code.script import lacking, read_script
from continuation.readers.code.stated import with_stated_values
from continuation.readers.reading import Reading, Request, check_size


def read_code(language: Language, text: str, request: Request) -> Reading:
    """What the script does not hand to its model is sought in the file, and then in its project."""
    check_size(text)
    body = language.parse(text)
    callers = Callers(language, text, body, request)
    try:
        found = read_script(language, body, request)
    except InputError:
        if request.system is None and (reading := callers.reading(None)):
            return reading
        raise
    if not found.system.is_run and any(lacking(found.reading, request)):
        found = replace(found, reading=with_stated_values(language, body, found.reading, request))
    return callers.completed(found)
