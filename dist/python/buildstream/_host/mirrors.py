"""Handles the requests about mirrors. `spec` is the `PluginSpec` of src/python/protocol.ts."""

from typing import Any

from ..sourcemirror import SourceMirror, SourceMirrorError
from .engine import Message
from .loading import plugin_class

_instances: dict[int, SourceMirror] = {}


def supported_aliases(spec: Message) -> list[str]:
    return _instance_of(spec)._host_aliases


def translate_url(spec: Message, alias: str, prefix: str, path: str, extra: dict[str, Any] | None) -> Message:
    url = _instance_of(spec).translate_url(alias=alias, alias_url=prefix, source_url=path, extra_data=extra)
    if not isinstance(url, str):
        raise SourceMirrorError(f"`translate_url` must return a string, not {type(url).__name__}")
    return {"url": url, "extra": extra or {}}


def _instance_of(spec: Message) -> SourceMirror:
    if spec["handle"] not in _instances:
        _instances[spec["handle"]] = plugin_class(spec["file"], SourceMirror)(spec)
    return _instances[spec["handle"]]
