"""From the tokens of one MATLAB statement to its syntax tree."""

from functools import cache
from itertools import takewhile
from typing import Any

from lark import Lark, Token, Transformer, v_args

from continuation.readers.code import syntax as s
from continuation.readers.code.syntax import Syntax
from continuation.readers.grammars import Mismatch, grammar, line_of, parsed

_OPERATORS = {
    "+": "add",
    "-": "sub",
    ".*": "mul",
    "./": "div",
    ".^": "pow",
    ".**": "pow",
    "**": "^",
}
_OPERATORS |= {"&": "and", "&&": "and", "|": "or", "||": "or", "~=": "!="}
_UNARY = {"-": "neg", "+": "plus", "~": "not", "!": "not"}


@cache
def _parser() -> Lark:
    return grammar(__package__, _MatlabBuilder())


def _stepped(target: list[Token], sign: Token, line: int) -> Syntax:
    """Octave's `x++` and `--x`."""
    step = [Token("ASSIGN", f"{sign}=", line=line), Token("NUMBER", "1", line=line)]
    return statement([*target, *step], line)


def statement(tokens: list[Token], line: int) -> Syntax:
    if [str(each) for each in tokens[:2]] in (["+", "+"], ["-", "-"]) and len(tokens) == 3:
        return _stepped(tokens[2:], tokens[0], line)
    try:
        return parsed(_parser(), tokens)
    except Mismatch as error:
        left = list(takewhile(lambda token: token.type != "ASSIGN", tokens))
        names = tuple(str(each) for each in left if each.type == "NAME" and len(left) < len(tokens))
        if not names and [str(each) for each in tokens[-2:]] in (["+", "+"], ["-", "-"]):
            return _stepped(tokens[:-2], tokens[-1], line)
        why = f"this is not valid MATLAB, {error.near}"
        return s.Invalid(max(error.line, line), why, names, True)


def _target(node: Syntax) -> Syntax:
    if isinstance(node, s.Call):
        return s.Index(node.line, _target(node.target), node.arguments)
    if isinstance(node, s.Field):
        return s.Field(node.line, _target(node.target), node.name)
    if isinstance(node, s.Operation) and node.op == "rows" and len(node.operands) == 1:
        return s.Targets(node.line, tuple(map(_target, vars(node.operands[0])["operands"])))
    return node


@v_args(inline=True)
class _MatlabBuilder(Transformer[Any, Any]):
    def number(self, token: Token) -> Syntax:
        return s.Literal(line_of(token), float(token.lower().replace("d", "e")))

    def text(self, token: Token) -> Syntax:
        return s.Literal(line_of(token), token[1:-1])

    def name(self, token: Token) -> Syntax:
        return s.Name(line_of(token), str(token))

    def bracketed(self, bracket: Token, inner: Syntax) -> Syntax:
        return inner

    def unary(self, sign: Token, operand: Syntax) -> Syntax:
        return s.Operation(line_of(sign), _UNARY[sign], (operand,))

    def binary(self, left: Syntax, sign: str, right: Syntax) -> Syntax:
        if "\\" in sign:
            return s.Unsupported(right.line, "a division with `\\` is not read")
        return s.Operation(right.line, _OPERATORS.get(sign, str(sign)), (left, right))

    def transpose(self, operand: Syntax, sign: Token) -> Syntax:
        return s.Operation(line_of(sign), "transpose", (operand,))

    def range(self, *parts: Any) -> Syntax:
        first, *step, last = parts[::2]
        return s.Operation(first.line, ":", (first, *(step or [s.Literal(first.line, 1.0)]), last))

    def row(self, *elements: Syntax | None) -> s.Body:
        return tuple(each for each in elements if each)

    def matrix(self, bracket: Token, *rows: s.Body) -> Syntax:
        line = line_of(bracket)
        if bracket == "{" and sum(map(bool, rows)) > 1 and max(map(len, rows)) > 1:
            return s.Unsupported(line, "a cell array with rows and columns is not read")
        if bracket == "{":
            return s.Operation(line, "cells", tuple(each for row in rows for each in row))
        return s.Operation(line, "rows", tuple(s.Operation(r[0].line, "row", r) for r in rows if r))

    def arguments(self, *given: s.Argument) -> tuple[s.Argument, ...]:
        return given

    def unnamed(self, value: Syntax) -> s.Argument:
        if isinstance(value, s.Index) and [each.value for each in value.arguments] == [None]:
            return s.Argument(value.line, "*", value.target)
        return s.Argument(value.line, "", value)

    def everything(self, colon: Token) -> s.Argument:
        return s.Argument(line_of(colon), "", None)

    def named(self, name: Token, equals: Token, value: Syntax) -> s.Argument:
        return s.Argument(line_of(name), str(name), value)

    def index(self, target: Syntax, bracket: Token, given: tuple[s.Argument, ...]) -> Syntax:
        if bracket == "{":
            return s.Index(target.line, target, given, picks_one=True)
        if isinstance(target, s.Name) and target.name == "error":
            return s.Jump(target.line, "stop")
        return s.Call(target.line, target, given)

    def field(self, target: Syntax, dot: Token, name: Token) -> Syntax:
        return s.Field(line_of(dot), target, str(name))

    def computed_field(self, target: Syntax, dot: Token, bracket: Token, name: Syntax) -> Syntax:
        return s.Index(line_of(dot), target, s.positional(name), picks_one=True)

    def handle(self, at: Token, name: Token) -> Syntax:
        return s.Operation(line_of(at), "handle", (s.Literal(line_of(at), str(name)),))

    def anonymous(
        self, at: Token, _: Token, given: tuple[s.Argument, ...], value: Syntax
    ) -> Syntax:
        body = (s.Jump(value.line, "return", value),)
        return s.Function(line_of(at), "", parameters(given), body, "anonymous")

    def assign(self, left: Syntax, sign: Token, value: Syntax) -> Syntax:
        if sign != "=":
            value = self.binary(left, sign[0], value)
        if isinstance(left, s.Name) and isinstance(value, s.Function):
            value = s.Function(value.line, left.name, value.parameters, value.body, value.kind)
        return s.Assign(left.line, _target(left), value)


def parameters(given: tuple[s.Argument, ...]) -> tuple[s.Argument, ...]:
    names = [each.name or getattr(each.value, "name", "") for each in given]
    names = [{"~": f"~{k or ''}", "varargin": "*varargin"}.get(n, n) for k, n in enumerate(names)]
    return tuple(
        s.Argument(each.line, name, each.value if each.name else None)
        for each, name in zip(given, names, strict=True)
    )
