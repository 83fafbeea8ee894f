"""The base classes of source plugins. `_host.sources` calls their methods."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

from . import utils
from ._exceptions import BstError, ImplError, LoadError
from ._host import engine
from ._host.aliases import AliasSubstitution, alias_of, alias_prefix
from ._host.loading import PLUGIN_PACKAGE_PREFIX
from .exceptions import ErrorDomain
from .node import MappingNode, received_mapping
from .plugin import Plugin
from .sourceinfo import SourceInfo, SourceInfoMedium, SourceVersionType
from .storage.directory import Digest, Directory
from .types import CoreWarnings, SourceRef

__all__ = [
    "AliasSubstitution",
    "Source",
    "SourceError",
    "SourceFetcher",
    "SourceInfo",
    "SourceInfoMedium",
    "SourceVersionType",
]

_LINK_KEYS = ("homepage", "issue-tracker")


class SourceError(BstError):
    domain = ErrorDomain.SOURCE


class SourceFetcher:
    """One of several downloads of a source. Each has its own alias, and so its own mirrors."""

    _host_alias: str | None = None

    def fetch(self, alias_override: AliasSubstitution | None = None, **kwargs: Any) -> None:
        raise ImplError(f"the source fetcher {type(self).__name__} has no method `fetch`")

    def get_source_info(self) -> SourceInfo | None:
        return None

    def mark_download_url(self, url: str) -> None:
        self._host_alias = alias_of(url)


class Source(Plugin):
    BST_CUSTOM_SOURCE_PROVENANCE = False
    BST_REQUIRES_PREVIOUS_SOURCES_TRACK = False
    BST_REQUIRES_PREVIOUS_SOURCES_FETCH = False
    BST_REQUIRES_PREVIOUS_SOURCES_STAGE = False
    BST_STAGE_VIRTUAL_DIRECTORY = False
    COMMON_CONFIG_KEYS = ["kind", "directory", "provenance"]  # noqa: RUF012 (plugins add their own list to it)

    _host_noun = "source"

    def __init__(self, spec: engine.Message, substitution: AliasSubstitution | None = None) -> None:
        """With a `substitution`, this is a copy of the source that downloads from one mirror of its alias."""
        super().__init__(spec)
        # The alias of the primary URL, whose mirrors are tried if the source has no fetchers.
        self._host_alias: str | None = None
        self.__substitution = substitution
        self.__unaliased: set[str] = set()
        self.configure(self._host_config())

    def load_ref(self, node: MappingNode[Any]) -> None:
        raise self._host_not_implemented("load_ref")

    def get_ref(self) -> SourceRef:
        raise self._host_not_implemented("get_ref")

    def set_ref(self, ref: SourceRef, node: MappingNode[Any]) -> None:
        raise self._host_not_implemented("set_ref")

    def is_resolved(self) -> bool:
        return self.get_ref() is not None

    def is_cached(self) -> bool:
        raise self._host_not_implemented("is_cached")

    def validate_cache(self) -> None:
        """Runs before staging."""

    def track(self, **kwargs: Any) -> SourceRef:
        return None

    def fetch(self, **kwargs: Any) -> None:
        raise self._host_not_implemented("fetch")

    def get_source_fetchers(self) -> Iterable[SourceFetcher]:
        return []

    def stage(self, directory: str) -> None:
        raise self._host_not_implemented("stage")

    def stage_directory(self, directory: Directory) -> None:
        raise self._host_not_implemented("stage_directory")

    def init_workspace(self, directory: str) -> None:
        self.stage(directory)

    def init_workspace_directory(self, directory: Directory) -> None:
        self.stage_directory(directory)

    def collect_source_info(self) -> Iterable[SourceInfo] | None:
        infos = self._host_fetcher_infos()
        if not infos:
            message = f'the source kind "{self.get_kind()}" does not say where its content comes from'
            self.warn(message, warning_token=CoreWarnings.UNAVAILABLE_SOURCE_INFO)
        return infos or None

    def create_source_info(
        self,
        url: str,
        medium: SourceInfoMedium | str,
        version_type: SourceVersionType | str,
        version: str,
        *,
        version_guess: str | None = None,
        extra_data: dict[str, str] | None = None,
        provenance_node: MappingNode[Any] | None = None,
    ) -> SourceInfo:
        written = self._host_spec.get("provenance")
        provenance = provenance_node or (received_mapping(written) if written else None)
        if provenance_node:
            provenance_node.validate_keys(engine.call("provenanceAttributes", LoadError, plugin=self._host_handle))
        homepage, tracker = (provenance.get_str(key, None) if provenance else None for key in _LINK_KEYS)
        return SourceInfo(
            *(self.get_kind(), url, homepage, tracker, provenance, medium, version_type, version),
            version_guess=version_guess,
            extra_data=extra_data,
        )

    def get_project_directory(self) -> str:
        return str(self._host_spec["projectFolder"])

    def get_mirror_directory(self) -> str:
        """Returns the folder that sources of this kind share. It lasts for one run: only staged files are stored."""
        folder = os.path.join(engine.work_folder(), "mirrors", self.get_kind())
        os.makedirs(folder, exist_ok=True)
        return folder

    def tempdir(self) -> AbstractContextManager[str]:
        return utils.temporary_folder(self.get_mirror_directory())

    def mark_download_url(self, url: str, *, primary: bool = True) -> None:
        alias = alias_of(url)
        if primary:
            self._host_alias = alias
        if alias:
            alias_prefix(self, alias)
        elif url not in self.__unaliased and not self.__substitution:
            self.__unaliased.add(url)
            engine.call("resolveUrl", SourceError, plugin=self._host_handle, url=url)

    def translate_url(
        self,
        url: str,
        *,
        alias_override: AliasSubstitution | None = None,
        primary: bool = True,
        suffix: str | None = None,
        extra_data: dict[str, Any] | None = None,
    ) -> str:
        self.mark_download_url(url, primary=primary)
        whole = url + (suffix or "")
        alias, path = alias_of(url), whole.partition(":")[2]
        if not alias:
            return whole
        substitution = self.__substitution or alias_override
        # A copy of the source applies its mirror only to the alias that it was made for.
        if substitution is None or (self.__substitution and substitution.alias != alias):
            return alias_prefix(self, alias) + path
        return substitution.translate(path, extra_data)

    def _host_fetcher_infos(self) -> list[SourceInfo]:
        # Listing the fetchers can take a download, which is wasted if none of them has `get_source_info`.
        fetchers = self.get_source_fetchers() if _may_describe(SourceFetcher, type(self).__module__) else []
        return list(filter(None, (fetcher.get_source_info() for fetcher in fetchers)))

    @contextmanager
    def _cache_directory(self, digest: Digest | None = None) -> Iterator[Directory]:
        """Yields a new folder in the store, or the folder with `digest`. Private in BuildStream, but plugins use it."""
        yield Directory.from_digest(digest) if digest else Directory.empty()


def _may_describe(fetcher: type[SourceFetcher], module: str) -> bool:
    """True if any subclass of `fetcher` that the plugin in `module` can import overrides `get_source_info`."""
    package = fetcher.__module__.partition(".")[0]
    is_reachable = not package.startswith(PLUGIN_PACKAGE_PREFIX) or package == module.partition(".")[0]
    if is_reachable and fetcher.get_source_info is not SourceFetcher.get_source_info:
        return True
    return any(_may_describe(subclass, module) for subclass in fetcher.__subclasses__())
