"""
The import paths of released versions, which programs and saved objects name.

A module that has moved is made on demand, and hands each name on to today's home.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

_ROOT = "sage_sigma."

# (former package, today's package): the modules, as former=today's where the name has changed.
_MOVES = {
    ("harmonic.values", "polylogs"): """
        atoms cache charts=moebius_maps hurwitz integrals logarithms names polylogarithms relations
        root_forms root_periods tables value=periods words
    """,
    ("multisums", "multisums.definite"): """
        convolutions definite_words=closing holonomic recurrence_finding word_systems
    """,
    ("multisums", "multisums.expansion"): "expander laurent uniformity",
    ("recurrences.in_towers", "karr"): """
        alternating=alternating_factors factors=right_factors solutions=dalembertian
    """,
    ("rings.towers", "karr"): "balls fields pairs signs tower zeros",
    ("symbolic", "answers"): """
        answers=closed_form derived exceptional_sets operations recurrence remarks series
        validity=conditions
    """,
    ("symbolic", "api"): """
        asymptotics combination=solving creative_telescoping=solving difference_ring evaluation
        identities solving telescopers
    """,
    ("symbolic", "formats"): "exports",
    ("symbolic", "notation"): """
        construction functions grammar parser q_functions quantifiers saving sympy_input
        sympy_output syntax vocabulary
    """,
    ("symbolic", "proofs"): "proof_text=text proofs=certificates",
    ("symbolic", "solvers.words"): """
        equation far_offsets liouvillian problem rationalizing sequences
    """,
    ("symbolic", "translation"): """
        coordinates factored_values formulas parameters plain_answers radicals reader
        shifted_sums workspace writer
    """,
    ("symbolic.formats", "formats"): """
        decoding detection dialect form form_names form_sums indices mathematica native printing
        reading splitting statements writing
    """,
    ("symbolic.towers", "proofs"): "records=certificates",
    ("symbolic.towers", "solvers.towers"): """
        by_parts=sums claims definite evaluation gauge generic guards images level
        narration products reading recurrences relations rewriting session solving steps sums
        telescopers verification=definitions words writing
    """,
    ("telescoping", "rings"): "parameterized=telescoping",
    ("telescoping.karr", "karr"): """
        candidates conversion degrees denominators element equivalence operators parent
        quotients reduction solver telescoping
    """,
}

MODULES = {"symbolic.formats": "formats"} | {
    f"{former}.{entry.split('=')[0]}": f"{today}.{entry.split('=')[-1]}"
    for (former, today), entries in _MOVES.items()
    for entry in entries.split()
}

# Names that did not go with their module.
NAMES = {
    "symbolic.validity:Validity": "answers.conditions:Conditions",
    "symbolic.solving:RecurrenceSolutions": "answers.solutions:RecurrenceSolutions",
}

_PACKAGES = {former for former, _ in _MOVES} | {"telescoping"}


def look_up(path: str, name: str) -> Any:
    """What ``name`` meant in the former module ``path``."""
    if (today := NAMES.get(f"{path}:{name}")) is not None:
        return resolve_name(_ROOT + today)
    if (inner := f"{path}.{name}".lstrip(".")) in MODULES or inner in _PACKAGES:
        return import_module(_ROOT + inner)
    if path not in MODULES or (name.startswith("__") and name != "__all__"):
        raise AttributeError(f"module {(_ROOT + path).rstrip('.')!r} has no attribute {name!r}")
    module = import_module(_ROOT + MODULES[path])
    if name == "__all__":
        return getattr(module, name, [key for key in vars(module) if not key.startswith("_")])
    return getattr(module, name)


class _FormerModules(MetaPathFinder, Loader):
    """Comes last among the finders, so a module that exists is never hidden."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        former = fullname.removeprefix(_ROOT)
        if former == fullname or (former not in MODULES and former not in _PACKAGES):
            return None
        return ModuleSpec(fullname, self, is_package=former in _PACKAGES)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(look_up, module.__name__.removeprefix(_ROOT))


sys.meta_path.append(_FormerModules())
