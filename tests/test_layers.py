"""Each package imports only from the packages before it."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parent.parent / "sage_sigma"
OPEN_TO_ALL = {"_bootstrap", "_moved", "errors", "limits"}
LAYERS = [
    "arithmetic",
    "rings",
    "recurrences",
    "karr",
    "polylogs",
    "harmonic",
    "multisums",
    "differential",
    "notation",
    "formats",
    "translation",
    "answers",
    "proofs",
    "solvers",
    "api",
    "production",
    "cli",
]
MODULES = sorted(
    path.relative_to(PACKAGE)
    for path in PACKAGE.rglob("*.py")
    if path not in (PACKAGE / "__init__.py", PACKAGE / "__main__.py")
)


def imported_names(source, package):
    """Yield every imported name as a list of its parts, imports inside functions included."""
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names=names):
                yield from (alias.name.split(".") for alias in names)
            case ast.ImportFrom(module=module, names=names, level=level):
                base = package[: len(package) + 1 - level] if level else []
                base = base + (module.split(".") if module else [])
                yield from ([*base, alias.name] for alias in names)
            case ast.Call(
                func=ast.Name(id="import_module") | ast.Attribute(attr="import_module"),
                args=[ast.Constant(value=str(name))],
            ):
                yield name.split(".")


def forbidden_imports(module, source):
    layer = module.parts[0].removesuffix(".py")
    allowed = OPEN_TO_ALL | set(LAYERS[: LAYERS.index(layer) + 1] if layer in LAYERS else [])
    names = imported_names(source, ["sage_sigma", *module.parts[:-1]])
    return {
        ".".join(parts[:2])
        for parts in names
        if parts[0] == "sage_sigma" and layer != "cli" and not allowed.intersection(parts[1:2])
    }


@pytest.mark.parametrize("module", MODULES, ids=str)
def test_module_keeps_to_its_layer(module):
    assert module.parts[0].removesuffix(".py") in OPEN_TO_ALL.union(LAYERS)
    assert forbidden_imports(module, (PACKAGE / module).read_text(encoding="utf-8")) == set()


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("from ..arithmetic import x\nfrom . import y\nfrom .. import errors", set()),
        ("from ..notation.parser import parse", {"sage_sigma.notation"}),
        ("def f():\n    from .. import harmonic", {"sage_sigma.harmonic"}),
        ("import sage_sigma.cli", {"sage_sigma.cli"}),
        ("from sage_sigma import S", {"sage_sigma.S"}),
        ("import_module('sage_sigma.production.jobs')", {"sage_sigma.production"}),
    ],
)
def test_forbidden_imports_are_found(source, expected):
    assert forbidden_imports(Path("rings/example.py"), source) == expected
