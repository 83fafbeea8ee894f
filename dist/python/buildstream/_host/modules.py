"""The third-party modules that plugins import: which are missing, and having the engine install them."""

import importlib
import importlib.machinery
import os
import sys
from collections.abc import Sequence
from types import ModuleType

from . import engine


def missing_modules(names: list[str]) -> engine.Message:
    import sysconfig

    # PEP 668: with this file, pip refuses to install outside of a virtual environment.
    marker = os.path.join(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")
    # Plugins import tomli only where the standard library has no tomllib.
    needed = [name for name in names if name != "tomli" or sys.version_info < (3, 11)]
    return {
        "version": "{}.{}.{}".format(*sys.version_info),
        "missing": [name for name in needed if importlib.machinery.PathFinder.find_spec(name) is None],
        "isExternallyManaged": sys.prefix == sys.base_prefix and os.path.exists(marker),
    }


def add_folder(folder: str) -> None:
    """Appends a folder to the import path. The interpreter's own packages take precedence."""
    if folder not in sys.path:
        sys.path.append(folder)
        importlib.invalidate_caches()


def install_finder() -> None:
    """Makes imports install missing modules. The host's arguments name those that the engine can install."""
    sys.meta_path.append(_InstallingFinder(sys.argv[1:]))


class _InstallingFinder:
    """Has the engine install a module on import. As the last finder, it is asked only for missing modules."""

    def __init__(self, installable: list[str]) -> None:
        self.installable = installable

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None, /
    ) -> importlib.machinery.ModuleSpec | None:
        if name not in self.installable:
            return None
        add_folder(engine.call("installModules"))
        return importlib.machinery.PathFinder.find_spec(name, path, target)
