"""The sources of an element, for plugins that list them, such as those that write manifests."""

import json
from collections.abc import Iterable
from typing import Any

from ..node import MappingNode
from ..source import Source
from ..sourceinfo import SourceInfo, SourceInfoMedium, SourceVersionType
from . import engine
from .sources import keyed_instance_of


def source_of(listed: engine.Message) -> Source:
    """Returns an instance of the source's own plugin if it has a Python file, as other plugins read its attributes."""
    return keyed_instance_of(listed) if "file" in listed else BuiltInSource(listed)


class BuiltInSource(Source):
    """A source whose kind has no Python file, such as tar or one in JavaScript. It can be read, but not fetched."""

    def configure(self, node: MappingNode[Any]) -> None:
        self.ref = self._host_spec.get("ref")
        if "url" in node:
            self.original_url = node.get_str("url")
            self.url = self.translate_url(self.original_url)
        if "path" in node:
            self.path = node.get_str("path")

    def get_ref(self) -> Any:
        return self.ref

    def is_resolved(self) -> bool:
        return "key" in self._host_spec

    def get_unique_key(self) -> Any:
        return json.loads(self._host_spec.get("key", "null"))

    def collect_source_info(self) -> Iterable[SourceInfo]:
        return [
            self.create_source_info(
                record["url"],
                _member(SourceInfoMedium, record["medium"]),
                _member(SourceVersionType, record["version-type"]),
                record["version"],
                version_guess=record.get("version-guess"),
                extra_data=record.get("extra-data"),
            )
            for record in engine.call("sourceRecords", plugin=self._host_handle)
        ]


def _member(enumeration: type[SourceInfoMedium | SourceVersionType], value: str) -> Any:
    return enumeration(value) if value in enumeration.values() else value
