"""From R's text to the syntax tree."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

from lark import Lark, Token, Transformer, v_args

from continuation.readers.code import syntax as s
from continuation.readers.code.r.lexing import statements
from continuation.readers.code.syntax import Body, Syntax
from continuation.readers.grammars import Mismatch, counted, grammar, line_of, parsed

_OPERATORS = {"+": "add", "-": "sub", "*": "mul", "/": "div", "^": "pow", "**": "pow"}
_OPERATORS |= {"&": "and", "&&": "and", "|": "or", "||": "or", "%%": "mod", "%/%": "floordiv"}
_UNARY = {"-": "neg", "+": "plus", "!": "not"}
_CONSTANTS = {"TRUE": True, "FALSE": False, "NULL": None}


def parse(text: str) -> Body:
    return tuple(map(_statement, counted(statements(text))))


@cache
def _parser() -> Lark:
    return grammar(__package__, _RBuilder())


def _statement(tokens: list[Token]) -> Syntax:
    try:
        return parsed(_parser(), tokens)
    except Mismatch as error:
        arrows = (
            a for a, b in pairwise(tokens) if b.type in ("LEFTWARD", "EQUALS", "BRACKET", "DOLLAR")
        )
        names = tuple(str(each) for each in arrows if each.type == "NAME")
        return s.Invalid(error.line, f"this is not valid R, {error.near}", names, True)


def _body(node: Syntax | None) -> Body:
    return node.body if isinstance(node, s.Compound) else (node,) if node else ()


def returning(node: Syntax | None) -> Body:
    """The statements of a function, with the value of the last one returned."""
    body = _body(node)
    last = body[-1] if body else s.Literal(node.line if node else 1, None)
    if isinstance(last, s.If):
        then, otherwise = (returning(s.Compound(last.line, b)) for b in (last.then, last.otherwise))
        return (*body[:-1], s.If(last.line, last.test, then, otherwise))
    if isinstance(last, s.Compound):
        return (*body[:-1], *returning(last))
    return (*body[:-1], last if isinstance(last, s.Jump) else s.Jump(last.line, "return", last))


def _unquoted(token: Token) -> str:
    return token[1:-1] if token[0] in "\"'`" else str(token)


@v_args(inline=True)
class _RBuilder(Transformer[Any, Any]):
    def number(self, token: Token) -> Syntax:
        return s.Literal(line_of(token), float(token.rstrip("L")))

    def text(self, token: Token) -> Syntax:
        return s.Literal(line_of(token), _unquoted(token))

    def name(self, token: Token) -> Syntax:
        if token in _CONSTANTS:
            return s.Literal(line_of(token), _CONSTANTS[token])
        return s.Name(line_of(token), _unquoted(token))

    def qualified(self, package: Token, name: Token) -> Syntax:
        return self.name(name)

    def bracketed(self, bracket: Token, inner: Syntax) -> Syntax:
        return inner

    def unary(self, sign: Token, operand: Syntax) -> Syntax:
        return s.Operation(line_of(sign), _UNARY[sign], (operand,))

    def binary(self, left: Syntax, sign: Token, right: Syntax) -> Syntax:
        return s.Operation(line_of(sign), _OPERATORS.get(sign, str(sign)), (left, right))

    def special(self, left: Syntax, sign: Token, right: Syntax) -> Syntax:
        if sign in ("%%", "%/%", "%*%"):
            return self.binary(left, sign, right)
        line = line_of(sign)
        if sign == "%<>%":
            return s.Assign(line, left, self.special(left, sign.update(value="%>%"), right))
        if sign in ("%<-%", "%=%", "%->%"):
            targets = s.walk((right if sign == "%->%" else left,))
            names = tuple(each.name for each in targets if isinstance(each, s.Name))
            return s.Unsupported(line, f"an assignment by `{sign}` is not read", names[1:] or names)
        if sign not in ("%>%", "|>"):
            return s.Call(line, s.Name(line, str(sign)), s.positional(left, right))
        call = right if isinstance(right, s.Call) else s.Call(line, right, ())
        # A dot stands for what is handed on.
        placed = tuple(
            replace(each, value=left) if getattr(each.value, "name", "") == "." else each
            for each in call.arguments
        )
        is_placed = any(each.value is left for each in placed)
        return replace(call, arguments=placed if is_placed else s.positional(left) + placed)

    def model_formula(self, *parts: Any) -> Syntax:
        return s.Tilde(line_of(parts[-2]), "a formula with `~` is not read")

    def assign(self, target: Syntax, arrow: Token, value: Syntax) -> Syntax:
        line = target.line
        if isinstance(target, s.Literal):
            target = s.Name(line, str(target.value))
        if isinstance(target, s.Name) and isinstance(value, s.Function):
            value = replace(value, name=target.name)
        if isinstance(target, s.Index) and isinstance(target.target, s.Call):
            # `names(x)[k] <- v` changes a copy of the names, and then sets them all.
            copy = s.Name(line, "*tmp*")
            steps = (
                s.Assign(line, copy, target.target),
                s.Assign(line, replace(target, target=copy), value),
            )
            target, value = target.target, s.Compound(line, (*steps, copy))
        # `names(x) <- v` is short for x <- `names<-`(x, v).
        while isinstance(target, s.Call) and target.arguments and target.arguments[0].value:
            setter = s.Name(line, f"{getattr(target.target, 'name', '')}<-")
            value = s.Call(line, setter, target.arguments + s.positional(value))
            target = target.arguments[0].value
        if not s.root_names(target):
            names = tuple(each.name for each in s.walk((target,)) if isinstance(each, s.Name))
            return s.Unsupported(line, "this kind of assignment is not read", names[1:])
        return s.Assign(line, target, value, is_outer=len(arrow) == 3)

    def assign_right(self, value: Syntax, arrow: Token, target: Syntax) -> Syntax:
        return self.assign(target, arrow, value)

    def arguments(self, *given: s.Argument | None) -> tuple[s.Argument, ...]:
        return () if given == (None,) else tuple(each or s.Argument(1, "", None) for each in given)

    def unnamed(self, value: Syntax) -> s.Argument:
        return s.Argument(value.line, "*" * (getattr(value, "name", "") == "..."), value)

    def named(self, name: Token, equals: Token, value: Syntax | None) -> s.Argument:
        return s.Argument(line_of(name), _unquoted(name), value)

    def call(self, target: Syntax, bracket: Token, given: tuple[s.Argument, ...]) -> Syntax:
        name = target.name if isinstance(target, s.Name) else ""
        if name in ("return", "stop"):
            return s.Jump(target.line, name, given[0].value if given else None)
        return s.Call(target.line, target, given)

    def index(self, target: Syntax, bracket: Token, given: tuple[s.Argument, ...]) -> Syntax:
        given = given or (s.Argument(target.line, "", None),)
        return s.Index(line_of(bracket), target, given, picks_one=bracket == "[[")

    def field(self, target: Syntax, sign: Token, name: Token) -> Syntax:
        return s.Field(line_of(sign), target, _unquoted(name))

    def block(self, brace: Token, *body: Syntax | None) -> Syntax:
        return s.Compound(line_of(brace), tuple(each for each in body if each))

    def function(self, word: Token, bracket: Token, given: Any, body: Syntax) -> Syntax:
        parameters = tuple(
            each
            if each.name not in ("", "*")
            else s.Argument(each.line, each.name + getattr(each.value, "name", ""), None)
            for each in given
        )
        return s.Function(line_of(word), "", parameters, returning(body))

    def condition(self, word: Token, _: Token, test: Syntax, then: Syntax, other: Any) -> Syntax:
        return s.If(line_of(word), test, _body(then), _body(other))

    def for_loop(self, word: Token, _: Token, name: Token, over: Syntax, body: Syntax) -> Syntax:
        return s.Loop(line_of(word), self.name(name), over, _body(body))

    def while_loop(self, word: Token, _: Token, test: Syntax, body: Syntax) -> Syntax:
        return s.Loop(line_of(word), None, test, _body(body))

    def repeat(self, word: Token, body: Syntax) -> Syntax:
        return s.Loop(line_of(word), None, s.Literal(line_of(word), 1.0), _body(body))

    def jump(self, word: Token) -> Syntax:
        return s.Jump(line_of(word), "break" if word == "break" else "continue")
