"""Gathers the parts of a runtime that some generated code uses, as source text."""

import ast
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from importlib import resources

_WORD = re.compile(r"(?<![\w.])[A-Za-z_]\w*")


@dataclass(frozen=True)
class Definition:
    """One import, constant, type or function, and the names that it mentions."""

    text: str
    uses: frozenset[str]


Runtime = dict[str, Definition]


def _source(path: str) -> str:
    return resources.files("symbolic_bath").joinpath(path).read_text(encoding="utf-8")


@cache
def python_runtime(*modules: str) -> Runtime:
    """The top-level definitions of the modules. A later one replaces its namesake."""
    runtime: Runtime = {}
    for module in modules:
        lines = _source(f"{module}.py").splitlines()
        for statement in ast.parse("\n".join(lines)).body:
            if isinstance(statement, ast.Import | ast.ImportFrom):
                runtime |= _imports(statement, modules)
            elif name := _defined_name(statement):
                text = "\n".join(lines[statement.lineno - 1 : statement.end_lineno])
                uses = {node.id for node in ast.walk(statement) if isinstance(node, ast.Name)}
                runtime.pop(name, None)
                runtime[name] = Definition(text, frozenset(uses))
    return runtime


def _imports(statement: ast.Import | ast.ImportFrom, linked: tuple[str, ...]) -> Runtime:
    origin = statement.module if isinstance(statement, ast.ImportFrom) else None
    if origin and origin.removeprefix("symbolic_bath.").replace(".", "/") in linked:
        return {}
    start = f"from {origin} import" if origin else "import"
    return {
        alias.asname or alias.name: Definition(f"{start} {ast.unparse(alias)}", frozenset())
        for alias in statement.names
    }


def _defined_name(statement: ast.stmt) -> str | None:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]):
            return name
    return None


@cache
def c_runtime() -> Runtime:
    """The paragraphs of runtime.c after its heading, each of which defines one name."""
    runtime: Runtime = {}
    for paragraph in _source("numeric/runtime/runtime.c").strip().split("\n\n")[2:]:
        code = re.sub(r"/\*.*?\*/", "", paragraph, flags=re.DOTALL).strip()
        pattern = r"(\w+)(?:\)\(.*)?;$" if code.startswith("typedef") else r"(\w+)(?:\(| =)"
        name = re.findall(pattern, code)[0]
        runtime[name] = Definition(paragraph, frozenset(_WORD.findall(code)))
    return runtime


def linked(runtime: Runtime, code: str) -> list[str]:
    """The definitions that `code` needs, directly or not, in the order of the runtime."""
    needed: set[str] = set()
    wanted: Iterable[str] = _WORD.findall(code)
    while new := {name for name in wanted if name in runtime} - needed:
        needed |= new
        wanted = [name for definition in new for name in runtime[definition].uses]
    return [definition.text for name, definition in runtime.items() if name in needed]


def linked_python(runtime: Runtime, code: str) -> tuple[str, str]:
    """The imports, and the other definitions, that Python `code` needs."""
    definitions = linked(runtime, code)
    imports = sorted(text for text in definitions if text.startswith(("import ", "from ")))
    others = [text for text in definitions if text not in imports]
    # Annotations stay unevaluated, so that the order of the definitions does not matter to them.
    return "\n".join(["from __future__ import annotations\n", *imports]), "\n\n\n".join(others)
