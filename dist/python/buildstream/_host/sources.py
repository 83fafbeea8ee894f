"""Handles the requests about sources. `spec` is the `SourceSpec` of src/python/protocol.ts."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from .. import utils
from .._exceptions import ImplError
from ..node import Node, received_mapping
from ..source import Source, SourceError
from ..sourceinfo import SourceInfo
from ..storage.directory import Directory
from . import engine
from .aliases import AliasSubstitution, from_any_mirror
from .engine import Message
from .keys import encode_key
from .loading import deprecation_of, plugin_class

# A plugin may keep state in its instance, so the instance that gave the key must also fetch and stage.
_instances: dict[int, Source] = {}
_keying_lock = threading.Lock()
_staging_locks: dict[tuple[str, str], threading.Lock] = {}


def instance_of(spec: Message) -> Source:
    if spec["handle"] not in _instances:
        source = _instances[spec["handle"]] = _create(spec)
        # Other plugins call this method directly, so the instance itself must download on demand.
        vars(source)["collect_source_info"] = partial(_source_infos, source, source.collect_source_info)
    return _instances[spec["handle"]]


def keyed_instance_of(spec: Message) -> Source:
    """Like `instance_of`, for a source whose key came from a native kind.

    It calls `get_unique_key` once, because a plugin such as `patch` finds its version only there.
    """
    with _keying_lock:
        is_new = spec["handle"] not in _instances
        source = instance_of(spec)
        if is_new and source.is_resolved():
            source.get_unique_key()
    return source


def define(spec: Message) -> Message:
    source = instance_of(spec)
    if spec.get("provenance") and source.BST_CUSTOM_SOURCE_PROVENANCE:
        message = f'a {source.get_kind()} source keeps its provenance in its own keys, and cannot have "provenance"'
        raise SourceError(message, reason="top-level-provenance-on-custom-implementation")
    if spec["isFirst"] and (source.BST_REQUIRES_PREVIOUS_SOURCES_TRACK or source.BST_REQUIRES_PREVIOUS_SOURCES_FETCH):
        raise SourceError(f"a {source.get_kind()} source reads the sources before it, so it cannot be the first")
    ref = _ref_of(source)
    return {
        "key": encode_key(source.get_unique_key()) if source.is_resolved() else None,
        "ref": ref if isinstance(ref, str) else None,
        "isDownloaded": ref is not None or type(source).track is not Source.track,
        "rewrites": _rewrites(source),
        "deprecation": deprecation_of(source),
    }


def describe(spec: Message) -> list[Message]:
    """Returns the source's provenance records.

    Every `show --json` asks for them, so a plugin without source info gives none, without the usual warning.
    """
    source = instance_of(spec)
    # Plugins assume that they have a ref here, and `show` also lists sources that have none yet.
    if not source.is_resolved():
        return []
    has_own = type(source).collect_source_info is not Source.collect_source_info
    infos = source.collect_source_info() if has_own else _source_infos(source, source._host_fetcher_infos)
    return [info.serialize() for info in infos or []]


def fetch(spec: Message, key: str | None) -> int:
    """Fetches and stages a source, and returns the handle of its tree. `key` is the key that `define` returned."""
    source = instance_of(spec)
    if not source.is_cached():
        with _previous_sources(source, needed=source.BST_REQUIRES_PREVIOUS_SOURCES_FETCH) as arguments:
            _download(source, arguments)
    source.validate_cache()
    root = _previous_tree() if _rewrites(source) else Directory.empty()
    lock = _staging_lock(source)
    if source.BST_STAGE_VIRTUAL_DIRECTORY:
        with lock:
            source.stage_directory(root)
    else:
        with _on_disk(root) as folder:
            with lock:
                source.stage(folder)
            root = Directory.from_disk(folder)
    if key is not None and _ref_of(source) is None:
        _check_unchanged(source, key)
    return root.handle


def track(spec: Message) -> Message | None:
    """Returns the source's keys `before` and `after` the newest ref is set, or None if the ref stays."""
    source = _create(spec)
    with _previous_sources(source, needed=source.BST_REQUIRES_PREVIOUS_SOURCES_TRACK) as arguments:
        ref = from_any_mirror(
            source, source._host_alias, "track", lambda each: _for_mirror(source, each).track(**arguments)
        )
    if ref is None or ref == source.get_ref():
        return None
    stored = spec.get("storedRef")
    node = source._host_config()
    if spec["tracksToRefsFile"]:
        node = received_mapping(stored) if stored else Node.from_dict({})
    before = node.strip_node_info()
    source.set_ref(ref, node)
    return {"before": before, "after": node.strip_node_info()}


def _create(spec: Message, substitution: AliasSubstitution | None = None) -> Source:
    source = plugin_class(spec["file"], Source)(spec, substitution)
    if spec["ignoresInlineRef"] and source.get_ref() is not None:
        source.set_ref(None, Node.from_dict({}))
    if spec.get("storedRef"):
        source.load_ref(received_mapping(spec["storedRef"]))
    source.preflight()
    return source


def _staging_lock(source: Source) -> threading.Lock:
    """Sources with one URL share a mirror folder, and staging may write to it: `go_module` locks the git index."""
    url = source._host_config().strip_node_info().get("url")
    lock = threading.Lock()
    return _staging_locks.setdefault((source.get_kind(), url), lock) if isinstance(url, str) else lock


def _for_mirror(source: Source, substitution: AliasSubstitution | None) -> Source:
    """Returns a copy of the source for one mirror, because plugins translate their URL when they are configured."""
    return _create(source._host_spec, substitution) if substitution else source


def _download(source: Source, arguments: dict[str, Any]) -> None:
    fetchers = source.get_source_fetchers()
    if not fetchers:
        from_any_mirror(source, source._host_alias, "fetch", lambda each: _for_mirror(source, each).fetch(**arguments))
    # A generator may yield a fetcher only after the previous fetcher has run, as git's does for submodules.
    for fetcher in fetchers or []:
        from_any_mirror(source, fetcher._host_alias, "fetch", fetcher.fetch)


def _source_infos(source: Source, method: Callable[[], Iterable[SourceInfo] | None]) -> list[SourceInfo] | None:
    """Calls `method`. If that fails and the source is not downloaded yet, downloads it and calls `method` again.

    A plugin may read its download to describe itself. Unlike `bst`, Compositor keeps no such download between runs.
    """

    def collect() -> list[SourceInfo] | None:
        infos = method()
        return None if infos is None else list(infos)

    try:
        return collect()
    except Exception:
        if not source.is_resolved() or source.BST_REQUIRES_PREVIOUS_SOURCES_FETCH or source.is_cached():
            raise
    _download(source, {})
    return collect()


def _ref_of(source: Source) -> Any:
    try:
        return source.get_ref()
    except ImplError:
        return None


def _rewrites(source: Source) -> bool:
    return bool(source.BST_REQUIRES_PREVIOUS_SOURCES_FETCH or source.BST_REQUIRES_PREVIOUS_SOURCES_STAGE)


def _check_unchanged(source: Source, key: str) -> None:
    """Raises if the project files that a source without a ref hashes have changed since `key` was computed.

    A plugin whose key differs at every call does that on purpose, and is not refused.
    """
    first, second = (encode_key(source.get_unique_key()) for _ in range(2))
    if first == second != key:
        raise SourceError(
            "the files of this source changed after the cache keys were computed", reason="source-changed"
        )


def _previous_tree() -> Directory:
    return Directory(engine.call("previousSources"))


@contextmanager
def _previous_sources(source: Source, *, needed: bool) -> Iterator[dict[str, Any]]:
    """Yields the keyword arguments that pass the element's earlier sources to `fetch` or `track`."""
    if not needed:
        yield {}
    elif source.BST_STAGE_VIRTUAL_DIRECTORY:
        yield {"previous_sources_dir": _previous_tree()}
    else:
        with _on_disk(_previous_tree()) as folder:
            yield {"previous_sources_dir": folder}


@contextmanager
def _on_disk(root: Directory) -> Iterator[str]:
    with utils.temporary_folder(engine.work_folder()) as folder:
        root._export_files(folder)
        yield folder
