"""Imports plugin files, and checks the classes that they give."""

import importlib
import importlib.machinery
import importlib.util
import os
import re
import sys
import threading
from typing import TypeVar

from .._exceptions import PluginError
from ..plugin import Plugin
from ..utils import API_VERSION
from . import modules
from .engine import Message

P = TypeVar("P", bound=Plugin)

PLUGIN_PACKAGE_PREFIX = "project_plugins_"

_packages: dict[str, str] = {}
_packages_lock = threading.Lock()
_classes: dict[str, type[Plugin]] = {}


def plugin_class(file: Message, base: type[P]) -> type[P]:
    """Returns the class from a plugin's `setup`. `file` is the `PluginFile` of src/python/protocol.ts."""
    path = file["path"]
    found = _classes.get(path) or _load(path, file.get("packagesFolder"))
    name = os.path.basename(path)
    if not issubclass(found, base):
        raise PluginError(f"the class in {name} must inherit from {base.__name__}", reason="setup-returns-bad-type")
    _classes[path] = found
    return found


def deprecation_of(plugin: Plugin | type[Plugin]) -> str | None:
    """Returns a deprecated plugin's advice, which may be empty. Returns None if the plugin is not deprecated."""
    return (plugin.BST_PLUGIN_DEPRECATION_MESSAGE or "") if plugin.BST_PLUGIN_DEPRECATED else None


def locate_plugin(package: str, group: str, kind: str) -> Message | None:
    """Finds a kind in a package as pip has installed it for this interpreter, also in editable form."""
    from importlib import metadata

    try:
        distribution = metadata.distribution(package)
    except metadata.PackageNotFoundError:
        return None
    entries = [entry for entry in distribution.entry_points if (entry.group, entry.name) == (group, kind)]
    spec = importlib.util.find_spec(entries[0].module) if entries else None
    return {"version": distribution.version, "path": spec and spec.origin}


def _load(path: str, packages_folder: str | None) -> type[Plugin]:
    if packages_folder:
        modules.add_folder(packages_folder)
    folder, name = os.path.split(path.removesuffix(f"{os.sep}__init__.py"))
    setup = getattr(importlib.import_module(f"{_package_of(folder)}.{name.removesuffix('.py')}"), "setup", None)
    if setup is None:
        raise PluginError(f"{name} has no function `setup`", reason="missing-setup-function")
    if not callable(setup):
        raise PluginError(f"`setup` in {name} must be a function", reason="setup-is-not-function")
    found = setup()
    if not isinstance(found, type):
        raise PluginError(f"`setup` in {name} must return a class", reason="setup-returns-not-type")
    if not issubclass(found, Plugin):
        raise PluginError(f"the class in {name} is no plugin", reason="setup-returns-bad-type")
    _check_min_version(name, found.BST_MIN_VERSION)
    return found


def _package_of(folder: str) -> str:
    """Makes each folder a separate package, so that relative imports work and two projects can use one kind name."""
    with _packages_lock:
        if folder not in _packages:
            name = _packages[folder] = f"{PLUGIN_PACKAGE_PREFIX}{len(_packages)}"
            spec = importlib.machinery.ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [folder]
            sys.modules[name] = importlib.util.module_from_spec(spec)
        return _packages[folder]


def _check_min_version(name: str, written: object) -> None:
    if written is None:
        raise PluginError(f"{name} sets no BST_MIN_VERSION, so it is for BuildStream 1", reason="missing-min-version")
    match = re.match(r"(\d+)\.(\d+)(\.|$)", written) if isinstance(written, str) else None
    if not match:
        raise PluginError(f'BST_MIN_VERSION in {name} must look like "2.0"', reason="malformed-min-version")
    major, minor = API_VERSION
    if int(match[1]) != major or int(match[2]) > minor:
        raise PluginError(
            f"{name} needs BuildStream {written}, and Compositor has the API of {major}.0 to {major}.{minor}",
            reason=f"incompatible-{'minor' if int(match[1]) == major else 'major'}-version",
        )
