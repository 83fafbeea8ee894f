"""The base class of plugins that make a mirror's URLs."""

from collections.abc import Iterable
from typing import Any

from ._exceptions import BstError
from ._host.engine import Message
from .exceptions import ErrorDomain
from .plugin import Plugin


class SourceMirrorError(BstError):
    domain = ErrorDomain.SOURCE


class SourceMirror(Plugin):
    BST_MIN_VERSION = "2.2"

    _host_noun = "mirror"

    def __init__(self, spec: Message) -> None:
        super().__init__(spec)
        self._host_aliases: list[str] = []
        self.configure(self._host_config())

    def set_supported_aliases(self, aliases: Iterable[str]) -> None:
        self._host_aliases.extend(aliases)

    def translate_url(self, *, alias: str, alias_url: str, source_url: str, extra_data: dict[str, Any] | None) -> str:
        raise self._host_not_implemented("translate_url")
