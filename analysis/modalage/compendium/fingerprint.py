"""The hash of the code behind a table. Comments, docstrings, layout and Python's version do not change it."""

import ast
import dis
import hashlib
import inspect
import linecache
import re
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from types import CodeType
from typing import Any

PACKAGE = Path(__file__).parents[1]
# What only reads, writes, draws or builds is left out, or each change to it would outdate the frozen tables.
LEFT_OUT = re.compile(
    r"modalage\.(cli|report|plotting|readers|data\.(files|output)|compendium($|\.(build|comparison|counts|"
    r"exhibits|fingerprint|folder|graph|late|results|cells|pages|publish|runner|settings|site|store|takeaway)))\b"
)
ANNOTATIONS, DATA = ("annotation", "returns"), (".csv", ".json", ".yml")


def digest(*parts: Any) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _syntax(node: Any) -> Any:
    """A syntax tree as lists. Versions of Python differ in its empty parts, so these are dropped."""
    if isinstance(node, list):
        docstrings = [
            one
            for one in node
            if isinstance(one, ast.Expr) and type(one.value) is ast.Constant
        ]
        return [_syntax(one) for one in node if one not in docstrings]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return [part for part in _syntax(node.values) if part != "''"]
    if not isinstance(node, ast.AST):
        return node
    parts = {
        name: _syntax(part)
        for name, part in ast.iter_fields(node)
        if name not in ANNOTATIONS
    }
    return [type(node).__name__, {name: part for name, part in parts.items() if part}]


def _file(module: str) -> Path | None:
    stem = PACKAGE.joinpath(*module.split(".")[1:])
    found = [
        path
        for path in (stem / "__init__.py", stem.with_suffix(".py"))
        if path.is_file()
    ]
    return found[0] if found and module.split(".")[0] == "modalage" else None


def _imports(tree: ast.AST) -> Iterator[str]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inner = [f"{node.module}.{alias.name}" for alias in node.names]
            yield from (
                name if name.islower() and _file(name) else str(node.module)
                for name in inner
            )


@cache
def _module(path: Path) -> tuple[str, list[str]]:
    """The hash of a module with the data files beside it, and what it imports."""
    tree = ast.parse(path.read_bytes())
    data = [
        one.read_text("utf-8")
        for one in sorted(path.parent.iterdir())
        if one.suffix in DATA
    ]
    return digest(_syntax(tree), data), list(_imports(tree))


def _globals(code: CodeType) -> set[str]:
    own = {
        step.argval
        for step in dis.get_instructions(code)
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
    }
    return own.union(
        *(_globals(inner) for inner in code.co_consts if isinstance(inner, CodeType))
    )


def _source(code: CodeType) -> ast.Module:
    """A function's definition, without its decorators. Unlike `inspect`, this finds a lambda too."""
    found: list[Any] = []
    for node in ast.walk(ast.parse("".join(linecache.getlines(code.co_filename)))):
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            decorators, vars(node)["decorator_list"] = (
                getattr(node, "decorator_list", []),
                [],
            )
            if (decorators[0] if decorators else node).lineno == code.co_firstlineno:
                found.append(node)
    return ast.Module(found, [])


class Fingerprint:
    """Follows a function to the notebook's helpers and CONSTANTS, and on to the package's modules.

    `sha256` is the hash of all these and of the `arguments`. `undeclared` has any other global that is read.
    """

    def __init__(self, function: Any, arguments: Any) -> None:
        self.modules = ["modalage.data.counts"]
        self.variables: dict[str, Any] = {}
        self.followed: list[Any] = []
        own, hashes = self.describe([function, arguments]), {}
        while self.modules:
            name = self.modules.pop()
            if (
                name not in hashes
                and not LEFT_OUT.match(name)
                and (path := _file(name))
            ):
                hashes[name], imported = _module(path)
                self.modules += imported
        self.sha256 = digest(own, sorted(hashes.values()))

    def describe(self, value: Any) -> Any:
        if isinstance(value, float):
            return f"{value:.10g}"  # further digits may depend on the machine
        if value is None or isinstance(value, int | str | range | re.Pattern):
            return str(value)
        if isinstance(value, Mapping | list | tuple | set | frozenset):
            parts = [
                self.describe(part)
                for part in (value.items() if isinstance(value, Mapping) else value)
            ]
            return (
                sorted(parts, key=ascii)
                if isinstance(value, set | frozenset)
                else parts
            )
        if isinstance(value, partial):
            return self.describe([value.func, value.args, value.keywords])
        if inspect.ismodule(value):
            if (
                value.__name__ != "modalage"
            ):  # of which `follow` takes only the names that are used
                self.modules.append(value.__name__)
            return value.__name__
        if callable(value) and hasattr(value, "__name__"):
            return self.follow(value)
        if hasattr(value, "to_csv"):  # a stored table's digits are hashed as a parent's
            id = value.attrs.get("exhibit")
            return (
                [id, value.shape]
                if id
                else value.to_csv(float_format="%.10g", lineterminator="\n")
            )
        if hasattr(value, "tolist"):
            return self.describe(value.tolist())
        return self.describe([type(value), getattr(value, "__dict__", None)])

    def follow(self, defined: Any) -> Any:
        home = getattr(defined, "__module__", None) or ""
        if home != "__main__" or defined in self.followed:
            self.modules.append(home)
            return defined.__name__
        self.followed.append(defined)
        if inspect.isclass(defined):
            members = {
                name: getattr(one, "fget", one) for name, one in vars(defined).items()
            }
            own = {
                name: one
                for name, one in members.items()
                if name[:2] != "__" or inspect.isfunction(one)
            }
            return self.describe([defined.__bases__, own])
        function = inspect.unwrap(defined)
        code, names = function.__code__, function.__globals__
        used = {name: names[name] for name in sorted(_globals(code)) if name in names}
        values = [
            name
            for name, one in used.items()
            if not callable(one) and not inspect.ismodule(one)
        ]
        self.variables |= {name: used[name] for name in values if not name.isupper()}
        tree = _source(code)
        self.modules += _imports(tree)
        # `modalage.fit` leads to the module of `fit`, not to the whole package.
        for node in ast.walk(tree):
            if (
                isinstance(node, ast.Attribute)
                and getattr(node.value, "id", "") == "modalage"
            ):
                used[f"modalage.{node.attr}"] = getattr(
                    used.get("modalage"), node.attr, None
                )
        bound = [
            function.__defaults__,
            function.__kwdefaults__,
            inspect.getclosurevars(function).nonlocals,
        ]
        return [_syntax(tree), self.describe([used, bound])]
