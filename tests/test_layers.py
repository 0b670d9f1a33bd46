"""Each package imports only from the packages before it."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parent.parent / "sage_sigma"
OPEN_TO_ALL = {"_bootstrap", "_moved", "checker", "errors", "limits", "supervision"}
LAYERS = [
    "arithmetic",
    "rings",
    "recurrences",
    "karr",
    "polylogs",
    "harmonic",
    "multisums",
    "qseries",
    "differential",
    "notation",
    "formats",
    "translation",
    "answers",
    "proofs",
    "solvers",
    "api",
    "sequences",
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


def test_no_modules_import_each_other_in_a_circle():
    paths = {("sage_sigma", *path.with_suffix("").parts): path for path in MODULES}
    names = {parts[:-1] if parts[-1] == "__init__" else parts: parts for parts in paths}
    graph = {}
    for name, parts in names.items():
        imported = imported_names((PACKAGE / paths[parts]).read_text("utf-8"), list(parts[:-1]))
        graph[name] = {tuple(x if tuple(x) in names else x[:-1]) for x in imported}
    TopologicalSorter(graph).prepare()  # raises CycleError, which names the circle
    assert ("sage_sigma", "errors") in graph["sage_sigma", "limits"]


def test_only_arithmetic_imports_flint():
    importers = {
        module.parts[0]
        for module in MODULES
        if any(x[0] == "flint" for x in imported_names((PACKAGE / module).read_text("utf-8"), []))
    }
    assert importers - {"checker.py"} == {"_bootstrap.py", "arithmetic"}


def test_a_class_name_has_one_meaning():
    trees = (ast.parse((PACKAGE / m).read_text("utf-8")) for m in MODULES if m.stem != "checker")
    names = Counter(x.name for tree in trees for x in tree.body if isinstance(x, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_is_crowded():
    folders = Counter(module.parent for module in MODULES if module.stem != "__init__")
    assert [str(folder) for folder, count in folders.items() if count > 25] == []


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
