"""From Python's own syntax tree to the shared one."""

import ast
import re
import warnings

from continuation.equations.parser import TOO_DEEP
from continuation.errors import InputError
from continuation.readers.code import syntax as s
from continuation.readers.code.effects import MUTATORS
from continuation.readers.code.syntax import Body, Syntax

_OPERATORS: dict[type, str] = {
    **{ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div", ast.Pow: "pow"},
    **{ast.Mod: "mod", ast.FloorDiv: "floordiv", ast.MatMult: "@"},
    **{ast.BitAnd: "&", ast.BitOr: "|", ast.Invert: "~"},
    **{ast.USub: "neg", ast.UAdd: "plus", ast.Not: "not", ast.And: "and", ast.Or: "or"},
    **{ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="},
    **{ast.Is: "is", ast.IsNot: "is not", ast.In: "in", ast.NotIn: "not in"},
}
# A notebook's commands, and Python 2's print.
_ASIDE = re.compile(
    r"^([ \t]*)(?:[%!][%\w.].*|\?*[\w.]+\?+|\?+[\w.]+|pip install .*"
    r"|(print)(?:[ \t]+[^(=\s]|['\"]).*)$",
    re.MULTILINE,
)
# These commands run code.
_COMMANDS = {
    r"%time[ \t]+(?=\S)": "",
    r"%pylab\b.*": "from pylab import *; import numpy as np",
    r"%run[ \t]+(?:-i[ \t]+)?([\w./-]+\.py)[ \t]*$": r"_run('\2')",
    r"(%(?:run|load|store))[ \t].*": r"_load('\2')",
    r"(\w+)[ \t]*=[ \t]*[%!].*": r"\2 = get_ipython()",
}
_DECORATORS = {"staticmethod": "static", "classmethod": "of a class", "property": "property"}
_INTERACTIVE = {"interact", "interact_manual"}
_HARMLESS = {"jit", "njit", "dataclass", "cache", "lru_cache", "cache_data", "override"}
_HARMLESS |= _INTERACTIVE


def parse(text: str) -> Body:
    try:
        return _Converter(is_python_2=False).body(_tree(text).body)
    except InputError:
        is_old = any(each[2] for each in _ASIDE.finditer(text)) and "import division" not in text
        return _Converter(is_old).body(_tree(_without_commands(text)).body)


def _opens(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and getattr(node.func, "id", "") == "open"


def _without_commands(text: str) -> str:
    text = re.sub(r"[\xa0\u202f]", " ", text)
    for command, code in _COMMANDS.items():
        text = re.sub(rf"(?m)^([ \t]*){command}", rf"\g<1>{code}", text)
    return _ASIDE.sub(r"\1pass", text)


def _tree(text: str) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text)
    except SyntaxError as error:
        raise InputError(f"line {error.lineno}: this is not valid Python: {error.msg}") from None
    except (MemoryError, ValueError):
        raise InputError(TOO_DEEP) from None


class _Converter:
    def __init__(self, is_python_2: bool) -> None:
        self.is_python_2 = is_python_2

    def body(self, statements: list[ast.stmt]) -> Body:
        return tuple(node for each in statements for node in self.statement(each))

    def statement(self, node: ast.stmt) -> Body:
        line, value = node.lineno, self.value
        match node:
            case ast.Expr():
                return (value(node.value),)
            case ast.Assign():
                result = value(node.value)
                for target in node.targets:
                    result = s.Assign(line, self.target(target), result)
                return (result,)
            case ast.AnnAssign(value=given):
                declared = s.Operation(
                    line, "declared", (s.Literal(line, ast.unparse(node.target)),)
                )
                return (
                    s.Assign(line, self.target(node.target), value(given) if given else declared),
                )
            case ast.AugAssign():
                old = value(node.target)
                new = self.operation(node.op, line, old, value(node.value))
                if not isinstance(new, s.Operation):
                    return (s.Unsupported(line, new.why, tuple(s.root_names(old))),)
                operands = (s.Literal(line, new.op), *new.operands)
                return (s.Assign(line, old, s.Operation(line, "in place", operands)),)
            case ast.Return():
                return (s.Jump(line, "return", value(node.value) if node.value else None),)
            case ast.If():
                return (s.If(line, value(node.test), self.body(node.body), self.body(node.orelse)),)
            case ast.For(orelse=[]):
                return (
                    s.Loop(line, self.target(node.target), value(node.iter), self.body(node.body)),
                )
            case ast.While(orelse=[]):
                return (s.Loop(line, None, value(node.test), self.body(node.body)),)
            case ast.Break() | ast.Continue():
                return (s.Jump(line, type(node).__name__.lower()),)
            case ast.Raise():
                return (s.Jump(line, "stop"),)
            case ast.Pass() | ast.Assert():
                return ()
            case ast.Delete():
                parts = (value(each) for each in node.targets if not isinstance(each, ast.Name))
                names = tuple(name for each in parts for name in s.root_names(each))
                return (s.Unsupported(line, "`del` of a part is not read", names),)
            case ast.Nonlocal():
                unread = s.Unsupported(line, "a `nonlocal` variable is not read")
                return tuple(s.Assign(line, s.Name(line, n), unread, True) for n in node.names)
            case ast.Global():
                return (s.Global(line, tuple(node.names)),)
            case ast.Try():
                handlers = [self.body(each.body) for each in node.handlers]
                # Which handler takes which error is not worked out.
                which = s.Unsupported(line, "it depends on the kind of an error")
                handler: Body = ()
                for body in reversed(handlers):
                    handler = (s.If(line, which, body, handler),) if handlers[1:] else body
                if s.returns(last := self.body(node.finalbody)):
                    return (s.Jump(line, "return", s.Unsupported(line, "`finally` returns")),)
                tried = s.Try(line, self.body([*node.body, *node.orelse]), handler)
                return (tried, *last)
            case ast.With():
                unread = s.Unsupported(line, "what `with` opens is not read")
                held = (
                    (each.optional_vars, each.context_expr)
                    for each in node.items
                    if each.optional_vars
                )
                return (
                    *(
                        s.Assign(line, self.target(name), value(x) if _opens(x) else unread)
                        for name, x in held
                    ),
                    *self.body(node.body),
                )
            case ast.Import() | ast.ImportFrom():
                return tuple(_imported(node, each) for each in node.names)
            case ast.FunctionDef() | ast.ClassDef():
                name = s.Name(line, node.name)
                shown = (each for each in node.decorator_list if _name_of(each) in _INTERACTIVE)
                calls = (_called_with(value(each), name) for each in shown)
                return (s.Assign(line, name, self.definition(node)), *calls)
        stored = (n for n in ast.walk(node) if isinstance(getattr(n, "ctx", None), ast.Store))
        called = (n.func for n in ast.walk(node) if isinstance(n, ast.Call))
        changed = [*stored, *(f for f in called if getattr(f, "attr", "") in MUTATORS)]
        names = tuple(re.split(r"\W", ast.unparse(each))[0] for each in changed)
        why = f"`{ast.unparse(node).split()[0]}` in this form is not read"
        return (s.Unsupported(line, why, tuple(filter(None, names)), True),)

    def definition(self, node: ast.FunctionDef | ast.ClassDef) -> Syntax:
        names = [*map(_name_of, node.decorator_list)]
        if others := [each for each in names if each not in _HARMLESS and each not in _DECORATORS]:
            return s.Unsupported(node.lineno, f"the decorator `{others[0]}` is not read")
        if isinstance(node, ast.ClassDef):
            bases = s.positional(*map(self.value, node.bases))
            return s.Function(node.lineno, node.name, bases, self.body(node.body), "class")
        kind = next((_DECORATORS[each] for each in names if each in _DECORATORS), "function")
        body = tuple(each for each in self.body(node.body) if not isinstance(each, s.Literal))
        return s.Function(
            node.lineno, node.name, self.parameters(node.args, node.lineno), body, kind
        )

    def parameters(self, given: ast.arguments, line: int) -> tuple[s.Argument, ...]:
        plain = [*given.posonlyargs, *given.args]
        defaults = [*[None] * (len(plain) - len(given.defaults)), *given.defaults]
        pairs = [(each.arg, default) for each, default in zip(plain, defaults, strict=True)]
        pairs += [(f"*{given.vararg.arg}", None)] if given.vararg else []
        pairs += zip((each.arg for each in given.kwonlyargs), given.kw_defaults, strict=True)
        pairs += [(f"**{given.kwarg.arg}", None)] if given.kwarg else []
        return tuple(s.Argument(line, name, self.value(d) if d else None) for name, d in pairs)

    def target(self, node: ast.expr) -> Syntax:
        if not isinstance(node, ast.Tuple | ast.List):
            return self.value(node)
        stars = (k for k, each in enumerate(node.elts) if isinstance(each, ast.Starred))
        parts = (each.value if isinstance(each, ast.Starred) else each for each in node.elts)
        return s.Targets(node.lineno, tuple(map(self.target, parts)), next(stars, None))

    def operation(self, op: ast.AST, line: int, *operands: Syntax) -> s.Operation | s.Unsupported:
        if isinstance(op, ast.Div) and self.is_python_2:
            return s.Operation(line, "old div", operands)
        if type(op) not in _OPERATORS:
            return s.Unsupported(
                line, f"the operator {type(op).__name__} is not read; a power is `**`"
            )
        return s.Operation(line, _OPERATORS[type(op)], operands)

    def arguments(self, values: list[ast.expr]) -> tuple[s.Argument, ...]:
        return tuple(
            s.Argument(v.lineno, "*", self.value(v.value))
            if isinstance(v, ast.Starred)
            else s.Argument(v.lineno, "", self.value(v))
            for v in values
        )

    def value(self, node: ast.expr) -> Syntax:
        line, value = node.lineno, self.value
        match node:
            case ast.Constant(value=str() | None as constant):
                return s.Literal(line, constant)
            case ast.Constant(value=int() | float() as number) if abs(number) < 1e308:
                return s.Literal(line, number)
            case ast.Name():
                return s.Name(line, node.id)
            case ast.JoinedStr():
                return s.Operation(line, "text", tuple(map(value, node.values)))
            case ast.FormattedValue(conversion=-1, format_spec=None):
                return value(node.value)
            case ast.BinOp():
                return self.operation(node.op, line, value(node.left), value(node.right))
            case ast.UnaryOp():
                return self.operation(node.op, line, value(node.operand))
            case ast.BoolOp():
                op = "either" if isinstance(node.op, ast.Or) else "both"
                return s.Operation(line, op, tuple(map(value, node.values)))
            case ast.Compare():
                sides = [value(each) for each in (node.left, *node.comparators)]
                if isinstance(last := node.comparators[-1], ast.Set):
                    sides[-1] = s.Call(line, s.Name(line, "()"), self.arguments(last.elts))
                tests = tuple(
                    self.operation(op, line, *sides[k : k + 2]) for k, op in enumerate(node.ops)
                )
                return tests[0] if len(tests) == 1 else s.Operation(line, "both", tests)
            case ast.IfExp():
                return s.If(line, value(node.test), (value(node.body),), (value(node.orelse),))
            case ast.Attribute():
                return s.Field(line, value(node.value), node.attr)
            case ast.Subscript(slice=index):
                indices = index.elts if isinstance(index, ast.Tuple) else [index]
                return s.Index(line, value(node.value), self.arguments(indices))
            case ast.Slice():
                ends = (
                    value(e) if e else s.Literal(line, None)
                    for e in (node.lower, node.upper, node.step)
                )
                return s.Operation(line, "slice", tuple(ends))
            case ast.Call():
                named = (s.Argument(line, k.arg or "**", value(k.value)) for k in node.keywords)
                return s.Call(line, value(node.func), (*self.arguments(node.args), *named))
            case ast.List() | ast.Tuple():
                make = "[]" if isinstance(node, ast.List) else "()"
                return s.Call(line, s.Name(line, make), self.arguments(node.elts))
            case ast.Dict():
                keys = (s.Literal(line, None) if key is None else value(key) for key in node.keys)
                pairs = zip(keys, map(value, node.values), strict=True)
                return s.Operation(line, "{}", tuple(each for pair in pairs for each in pair))
            case ast.Lambda():
                body = (s.Jump(line, "return", value(node.body)),)
                return s.Function(line, "", self.parameters(node.args, line), body, "anonymous")
            case ast.ListComp() | ast.GeneratorExp():
                return self.comprehension(node.elt, node.generators)
            case ast.DictComp():
                pair = ast.copy_location(ast.Tuple([node.key, node.value], ast.Load()), node)
                return s.Operation(line, "dict", (self.comprehension(pair, node.generators),))
            case ast.NamedExpr():
                return s.Assign(line, value(node.target), value(node.value))
        return s.Unsupported(line, f"an expression of the kind {type(node).__name__} is not read")

    def comprehension(self, element: ast.expr, loops: list[ast.comprehension]) -> Syntax:
        """Loops that add to a list, in a scope of their own."""
        line = element.lineno
        total, make = s.Name(line, "[total]"), s.Name(line, "[]")
        more = s.Call(line, make, s.positional(self.value(element)))
        step: Syntax = s.Assign(line, total, s.Operation(line, "add", (total, more)))
        for each in reversed(loops):
            for test in each.ifs:
                step = s.If(line, self.value(test), (step,), ())
            step = s.Loop(line, self.target(each.target), self.value(each.iter), (step,))
        body = s.Compound(line, (s.Assign(line, total, s.Call(line, make, ())), step, total))
        return s.Call(line, s.Name(line, "[scope]"), s.positional(body))


def _name_of(decorator: ast.expr) -> str:
    return ast.unparse(decorator).split("(")[0].split(".")[-1]


def _called_with(decorator: Syntax, function: s.Name) -> Syntax:
    """Return `interact(f, x=1)` for `@interact(x=1)`."""
    call = decorator if isinstance(decorator, s.Call) else s.Call(decorator.line, decorator, ())
    return s.Call(call.line, call.target, s.positional(function) + call.arguments)


def _imported(node: ast.Import | ast.ImportFrom, alias: ast.alias) -> Syntax:
    line = node.lineno
    if isinstance(node, ast.ImportFrom):
        name = alias.asname or alias.name
        path = "." * node.level + ".".join(filter(None, [node.module, alias.name]))
    else:
        name = alias.asname or alias.name.split(".")[0]
        path = alias.name if alias.asname else name
    return s.Assign(line, s.Name(line, name), s.Operation(line, "import", (s.Literal(line, path),)))
