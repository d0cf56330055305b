"""The hash of the code behind a table.

Comments, docstrings, layout and Python's version do not change it.
"""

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
# What only reads, writes, draws or builds is left out, or each change to it would
# outdate the frozen tables. Any module that is not named here counts.
LEFT_OUT = re.compile(
    r"(cli|report|plotting|readers)/|data/(files|output)\.py"
    r"|compendium/(build|counts|exhibits|publish|results|settings|store)\.py"
    r"|(compendium/)?__init__\.py"
)
ANNOTATIONS = ("annotation", "returns")
DATA = (".csv", ".json", ".yml")


def digest(*parts: Any) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def _syntax(node: Any) -> Any:
    """A syntax tree as lists, without the empty parts, in which Pythons differ."""
    if isinstance(node, list):
        return [_syntax(one) for one in node if not _is_docstring(one)]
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


@cache
def _home(name: str) -> Path:
    """The file that defines a dotted name of the package, such as modalage.fit."""
    folder = PACKAGE
    for part in name.split(".")[1:]:
        stub = folder / "__init__.pyi"  # it lists the names that are loaded lazily
        for lazy in _mentions(stub) if stub.exists() else []:
            if lazy.endswith(f".{part}"):
                return _home(lazy)
        if part.islower() and (folder / f"{part}.py").is_file():
            return folder / f"{part}.py"
        if not (part.islower() and (folder / part / "__init__.py").is_file()):
            break
        folder /= part
    return folder / "__init__.py"


def _names(tree: ast.AST, package: tuple[str, ...] = ()) -> Iterator[str]:
    """Each dotted name that some code imports or writes out."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package[: len(package) + 1 - node.level] if node.level else ()
            module = ".".join(filter(None, [*above, node.module]))
            yield from (f"{module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Attribute):
            yield from re.findall(r"^modalage[\w.]*", ast.unparse(node))


@cache
def _mentions(path: Path) -> list[str]:
    package = path.parent.relative_to(PACKAGE.parent).parts
    return list(_names(ast.parse(path.read_bytes()), package))


@cache
def _file_hash(path: Path) -> str:
    """The hash of a module, with the data files beside it."""
    beside = [one for one in sorted(path.parent.iterdir()) if one.suffix in DATA]
    data = [one.read_text("utf-8") for one in beside]
    return digest(_syntax(ast.parse(path.read_bytes())), data)


def files_behind(names: list[str]) -> set[Path]:
    """The package's files that compute, among all that these names lead to."""
    found: set[Path] = set()
    waiting = list(names)
    while waiting:
        name = waiting.pop()
        if not name.startswith("modalage."):
            continue
        path = _home(name)
        if not (path in found or LEFT_OUT.match(path.relative_to(PACKAGE).as_posix())):
            found.add(path)
            waiting += _mentions(path)
    return found


def _globals(code: CodeType) -> set[str]:
    loads = ("LOAD_GLOBAL", "LOAD_NAME")
    own = {step.argval for step in dis.get_instructions(code) if step.opname in loads}
    inner = [one for one in code.co_consts if isinstance(one, CodeType)]
    return own.union(*map(_globals, inner))


def _definition(code: CodeType) -> ast.Module:
    """A function's syntax, without decorators. Unlike `inspect`, it finds a lambda."""
    cell = ast.parse("".join(linecache.getlines(code.co_filename)))
    found: list[Any] = []
    for node in ast.walk(cell):
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            decorators = vars(node).pop("decorator_list", [])
            first = decorators[0] if decorators else node
            if first.lineno == code.co_firstlineno:
                found.append(node)
    return ast.Module(found, [])


class Fingerprint:
    """Follows a function to the notebook's names that it uses, and on to the package.

    `sha256` is the hash of all these and of the `arguments`. `variables` holds the
    notebook's values that it uses, other than its constants, which are in capitals.
    """

    def __init__(self, function: Any, arguments: Any) -> None:
        self.variables: dict[str, Any] = {}
        self._names = ["modalage.data.counts"]
        self._followed: list[Any] = []
        own = self.describe([function, arguments])
        self.sha256 = digest(own, sorted(map(_file_hash, files_behind(self._names))))

    def describe(self, value: Any) -> Any:
        """A value as text and lists, which are the same on any machine."""
        if isinstance(value, float):
            return f"{value:.10g}"
        if value is None or isinstance(value, int | str | range | re.Pattern):
            return str(value)
        if isinstance(value, Mapping):
            return self.describe(list(value.items()))
        if isinstance(value, list | tuple):
            return [self.describe(part) for part in value]
        if isinstance(value, set | frozenset):
            return sorted(map(self.describe, value), key=ascii)
        if isinstance(value, partial):
            return self.describe([value.func, value.args, value.keywords])
        if inspect.ismodule(value):
            self._names.append(value.__name__)
            return value.__name__
        if callable(value) and hasattr(value, "__name__"):
            return self._follow(value)
        if hasattr(value, "to_csv"):
            if "exhibit" in value.attrs:  # its digits are hashed as a parent's
                return [value.attrs["exhibit"], value.shape]
            return value.to_csv(float_format="%.10g", lineterminator="\n")
        if hasattr(value, "tolist"):
            return self.describe(value.tolist())
        return self.describe([type(value), getattr(value, "__dict__", None)])

    def _follow(self, defined: Any) -> Any:
        module = getattr(defined, "__module__", None) or ""
        if module != "__main__" or defined in self._followed:
            self._names.append(module)
            return defined.__name__
        self._followed.append(defined)
        if inspect.isclass(defined):
            members = {
                name: getattr(member, "fget", member)
                for name, member in vars(defined).items()
                if not name.startswith("__") or inspect.isfunction(member)
            }
            return self.describe([defined.__bases__, members])

        function = inspect.unwrap(defined)
        names = sorted(_globals(function.__code__) & function.__globals__.keys())
        used = {name: function.__globals__[name] for name in names}
        for name, value in used.items():
            if not (name.isupper() or callable(value) or inspect.ismodule(value)):
                self.variables[name] = value
        tree = _definition(function.__code__)
        self._names += _names(tree)
        enclosed = inspect.getclosurevars(function).nonlocals
        bound = [function.__defaults__, function.__kwdefaults__, enclosed]
        return [_syntax(tree), self.describe([used, bound])]
