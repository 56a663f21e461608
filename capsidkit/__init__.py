"""Topology, combinatorics and irreversible growth of virus capsids.

The main names of `borderalg`, `geometry`, `growth` and `analysis`, each loaded on first use.

>>> import capsidkit
>>> capsidkit.decide("555").status
'completable'
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis import shape_summary, write_viewer
    from borderalg import History, InputError, Move, Word, count_completions, decide
    from geometry import Shell, Topology, caspar_klug, embed, identify, read_shell, write_shell
    from geometry.energy import Hamiltonian, relax
    from growth import (
        Parameters,
        Rules,
        State,
        enumerate_capsids,
        grow,
        read_runs,
        step,
        sweep,
        trajectory,
    )

__all__ = [
    "Hamiltonian",
    "History",
    "InputError",
    "Move",
    "Parameters",
    "Rules",
    "Shell",
    "State",
    "Topology",
    "Word",
    "caspar_klug",
    "count_completions",
    "decide",
    "embed",
    "enumerate_capsids",
    "grow",
    "identify",
    "read_runs",
    "read_shell",
    "relax",
    "shape_summary",
    "step",
    "sweep",
    "trajectory",
    "write_shell",
    "write_viewer",
]

_HOMES = ("borderalg", "geometry", "geometry.energy", "growth", "analysis")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return next(getattr(home, name) for home in map(import_module, _HOMES) if name in home.__all__)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _require_our_own(package: str) -> None:
    """Our packages have everyday names, which a file beside a user's script can take."""
    found = find_spec(package)
    ours = Path(__file__).resolve().parents[1] / package
    if found and found.origin and Path(found.origin).resolve().parent != ours:
        raise ImportError(
            f"{found.origin} hides capsidkit's own package {package!r}: "
            "rename it, or run from another folder"
        )


for _home in _HOMES:
    _require_our_own(_home.partition(".")[0])
