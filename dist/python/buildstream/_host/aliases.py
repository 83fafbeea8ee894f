"""The aliases in sources' URLs. The engine knows what each stands for, and which mirrors it has."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from .._exceptions import BstError
from ..plugin import Plugin
from . import engine

T = TypeVar("T")

URL_SCHEMES = {"http", "https", "ftp", "file", "git", "sftp", "ssh"}

_prefixes: dict[tuple[int, str], str] = {}


@dataclass(frozen=True)
class AliasSubstitution:
    """One address of an alias: a `prefix`, or the handle of a `mirror` plugin that makes the URL.

    Plugins treat this object as opaque.
    """

    alias: str
    prefix: str | None = None
    mirror: int | None = None

    def translate(self, path: str, extra_data: dict[str, Any] | None) -> str:
        if self.prefix is not None:
            return self.prefix + path
        address = engine.call("mirrorAddress", mirror=self.mirror, path=path, extra=extra_data)
        if extra_data is not None:
            extra_data.update(address["extra"])
        return str(address["url"])


def alias_of(url: str) -> str | None:
    alias, colon, _ = url.partition(":")
    return alias if colon and alias and alias.lower() not in URL_SCHEMES else None


def alias_prefix(source: Plugin, alias: str) -> str:
    """Returns what an alias stands for, without mirrors. The engine is asked once for all sources of a project."""
    key = (source._host_spec["aliasScope"], alias)
    if key not in _prefixes:
        _prefixes[key] = engine.call("resolveUrl", plugin=source._host_handle, url=f"{alias}:")
    return _prefixes[key]


def from_any_mirror(
    source: Plugin, alias: str | None, purpose: str, work: Callable[[AliasSubstitution | None], T]
) -> T:
    """Tries `work` with each address of an alias in turn. If all fail, raises the last error."""
    if not alias:
        return work(None)
    addresses = engine.call("aliasAddresses", plugin=source._host_handle, alias=alias, purpose=purpose)
    *earlier, last = (AliasSubstitution(alias, **address) for address in addresses)
    for substitution in earlier:
        try:
            return work(substitution)
        except BstError as error:
            engine.log(f"{error}\n")
    return work(last)
