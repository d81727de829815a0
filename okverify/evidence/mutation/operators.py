"""Every small change that can be made to the paper's algorithms, and a seeded sample of them."""

import ast
import copy
import importlib.util
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from okverify.evidence.campaigns.sampling import derived_seed

PACKAGES = ("algorithms.reduction", "algorithms.iterative", "algorithms.fault_tolerant")

_OPERATORS: dict[type, tuple[type, ...]] = {
    ast.Lt: (ast.LtE, ast.Gt),
    ast.LtE: (ast.Lt, ast.GtE),
    ast.Gt: (ast.GtE, ast.Lt),
    ast.GtE: (ast.Gt, ast.LtE),
    ast.Eq: (ast.NotEq,),
    ast.NotEq: (ast.Eq,),
    ast.In: (ast.NotIn,),
    ast.NotIn: (ast.In,),
    ast.Add: (ast.Sub,),
    ast.Sub: (ast.Add,),
    ast.Mult: (ast.Div,),
    ast.Div: (ast.Mult,),
    ast.FloorDiv: (ast.Mult,),
    ast.Pow: (ast.Mult,),
    ast.BitAnd: (ast.BitOr,),
    ast.BitOr: (ast.BitAnd,),
    ast.And: (ast.Or,),
    ast.Or: (ast.And,),
}
_PAIRS = (
    "min max",
    "any all",
    "argmin argmax",
    "minimum maximum",
    "ZERO ONE",
    "bisect_left bisect_right",
    "floor ceil",
)
_NAMES = {one: other for pair in map(str.split, _PAIRS) for one, other in (pair, pair[::-1])}
_TYPE_FIELDS = ("annotation", "returns", "decorator_list", "bases")


@dataclass(frozen=True)
class Mutation:
    module: str
    scope: str
    """The function or class. Empty at the top of the module."""
    before: str
    after: str
    nth: int
    """Among the same changes in this scope."""
    lines: range
    """Of the statement, or of the head of a block. Empty for code that runs on import."""
    route: tuple[tuple[str, int | None], ...]
    """From the root of the module's tree to the node."""
    node: ast.AST

    @property
    def id(self) -> str:
        """It holds no line number, so edits elsewhere leave it, and its place in a sample, as they are."""
        again = f" #{self.nth + 1}" if self.nth else ""
        return f"{self.module.removeprefix('algorithms.')}:{self.scope}: {self.before} -> {self.after}{again}"

    def applied(self) -> ast.Module:
        """The module's tree with this change."""
        parent: Any = ast.parse(source_file(self.module).read_bytes())
        tree: ast.Module = parent
        for field, index in self.route[:-1]:
            parent = getattr(parent, field) if index is None else getattr(parent, field)[index]
        field, index = self.route[-1]
        if index is None:
            setattr(parent, field, self.node)
        else:
            getattr(parent, field)[index] = self.node
        return ast.fix_missing_locations(tree)


def source_file(module: str) -> Path:
    spec = importlib.util.find_spec(module)
    assert spec and spec.origin
    return Path(spec.origin)


def modules() -> list[str]:
    files = ((package, file) for package in PACKAGES for file in sorted(source_file(package).parent.glob("*.py")))
    return [f"{package}.{file.stem}" for package, file in files if file.stem != "__init__"]


def _with(node: ast.AST, **fields: Any) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _changes(node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Compare(ops=operators):
            for place, operator in enumerate(operators):
                for other in _OPERATORS.get(type(operator), ()):
                    yield _with(node, ops=[*operators[:place], other(), *operators[place + 1 :]])
        case ast.BinOp() | ast.AugAssign() | ast.BoolOp():
            yield from (_with(node, op=other()) for other in _OPERATORS.get(type(node.op), ()))
        case ast.UnaryOp(operand=operand):
            yield operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield from (ast.Constant(value + step) for step in (1, -1))
        case ast.Name(id=name, ctx=ast.Load()) if name in _NAMES:
            yield _with(node, id=_NAMES[name])
        case ast.Attribute(attr=name) if name in _NAMES:
            yield _with(node, attr=_NAMES[name])
        case ast.Call(func=ast.Name(id="sorted" | "reversed"), args=[items]):
            yield ast.Call(ast.Name("list", ast.Load()), [items], [])
        case ast.IfExp(body=body, orelse=orelse):
            yield from (body, orelse)
    # Leaving something out: a term, a condition or a statement.
    match node:
        case ast.BinOp(left=left, right=right):
            yield from (left, right)
        case ast.BoolOp(values=values):
            for place in range(len(values)):
                rest = values[:place] + values[place + 1 :]
                yield _with(node, values=rest) if len(rest) > 1 else rest[0]
        case ast.comprehension(ifs=[_, *_]):
            yield _with(node, ifs=[])
        case ast.If():
            yield from (_with(node, test=ast.Constant(value)) for value in (True, False))
        case ast.AugAssign() | ast.Expr(value=ast.Call()) | ast.Assign(targets=[ast.Subscript() | ast.Attribute()]):
            yield ast.Pass()


def _computes_nothing(node: ast.AST) -> bool:
    """Messages, types, progress and the time limit."""
    match node:
        case ast.Raise() | ast.Assert() | ast.JoinedStr() | ast.AnnAssign(annotation=ast.Name(id="TypeAlias")):
            return True
        case ast.Expr(value=ast.Call(func=ast.Attribute(attr="check" | "report"))):
            return True
    return False


def _shown(node: ast.AST) -> str:
    """On one line. Of a block, only its head."""
    return ast.unparse(node).strip().partition("\n")[0]


def _head(statement: ast.stmt) -> range:
    first, body = statement.lineno, getattr(statement, "body", None)
    return range(first, max(first + 1, body[0].lineno) if body else (statement.end_lineno or first) + 1)


def mutations_of(module: str) -> Iterator[Mutation]:
    seen = Counter[tuple[str, str, str]]()

    def visit(parent: ast.AST, route: tuple[Any, ...], scope: str, called: bool, lines: range) -> Iterator[Mutation]:
        for field, value in ast.iter_fields(parent):
            for index, node in enumerate(value) if isinstance(value, list) else [(None, value)]:
                if not isinstance(node, ast.AST) or field in _TYPE_FIELDS or _computes_nothing(node):
                    continue
                here = (*route, (field, index))
                # A function's defaults are worked out on import, and its body when it is called.
                inside = called or (isinstance(parent, ast.FunctionDef) and field == "body")
                own = _head(node) if inside and isinstance(node, ast.stmt) else lines
                # A lone name or number says too little, so it is shown within what holds it.
                lone = isinstance(node, ast.Constant | ast.Name | ast.Attribute)
                for changed in _changes(node):
                    around = changed if index is None else [*value[:index], changed, *value[index + 1 :]]
                    before, after = (parent, _with(parent, **{field: around})) if lone else (node, changed)
                    key = scope, _shown(before), _shown(after)
                    yield Mutation(module, *key, seen[key], own, here, changed)
                    seen[key] += 1
                name = node.name if isinstance(node, ast.FunctionDef | ast.ClassDef) else None
                yield from visit(node, here, ".".join(filter(None, (scope, name))), inside, own)

    return visit(ast.parse(source_file(module).read_bytes()), (), "", False, range(0))


def all_mutations() -> list[Mutation]:
    return [mutation for module in modules() for mutation in mutations_of(module)]


def sampled(mutations: list[Mutation], count: int, seed: int) -> list[Mutation]:
    """Each is as likely as any other. A larger sample holds a smaller one."""
    chosen = {each.id for each in sorted(mutations, key=lambda each: derived_seed(seed, each.id))[:count]}
    return [mutation for mutation in mutations if mutation.id in chosen]
