"""The base class of sources that are one downloaded file, pinned by its SHA-256."""

import os
import re
from collections.abc import Iterable
from typing import Any

from . import utils
from ._host import engine
from .node import MappingNode
from .source import Source, SourceError
from .sourceinfo import SourceInfo, SourceInfoMedium, SourceVersionType


class DownloadableFileSource(Source):
    """Subclasses use the attributes and the two private methods of this class, so they have BuildStream's names."""

    COMMON_CONFIG_KEYS = [*Source.COMMON_CONFIG_KEYS, "url", "ref", "version-guess-pattern", "version"]  # noqa: RUF012

    def configure(self, node: MappingNode[Any]) -> None:
        mirror_settings: dict[str, Any] = {}
        self.original_url: str = node.get_str("url")
        self.url = self.translate_url(self.original_url, extra_data=mirror_settings)
        self.bearer_auth = mirror_settings.get("http-auth") == "bearer"
        self.ref: Any = node.get_str("ref", None)
        self._version: str | None = node.get_str("version", None)
        self._guess_pattern_string: str | None = node.get_str("version-guess-pattern", None)
        self._guess_pattern = None if self._guess_pattern_string is None else re.compile(self._guess_pattern_string)
        self._mirror_dir = os.path.join(self.get_mirror_directory(), utils.url_directory_name(self.original_url))

    def preflight(self) -> None:
        """Downloading needs no program on this machine."""

    def get_unique_key(self) -> Any:
        # The setting that decides the version in manifests is part of the key: the version, or else the pattern.
        versioning = [value for value in (self._version, self._guess_pattern_string) if value is not None]
        return [self.original_url, self.ref, *versioning[:1]]

    def get_ref(self) -> Any:
        return self.ref

    def load_ref(self, node: MappingNode[Any]) -> None:
        self.ref = node.get_str("ref", None)

    def set_ref(self, ref: Any, node: MappingNode[Any]) -> None:
        self.ref = node["ref"] = ref

    def is_cached(self) -> bool:
        return os.path.isfile(self._get_mirror_file())

    def track(self, **kwargs: Any) -> Any:
        return self._ensure_mirror(f"Tracking {self.url}")

    def fetch(self, **kwargs: Any) -> None:
        found = self.ref if os.path.isfile(self._get_mirror_file()) else self._ensure_mirror(f"Fetching {self.url}")
        if found != self.ref:
            detail = f"{self.url}: its SHA-256 is {found}"
            raise SourceError(
                f'"{self.original_url}" does not match its ref', detail=detail, reason="checksum-mismatch"
            )

    def collect_source_info(self) -> Iterable[SourceInfo] | None:
        guess = self._version
        if guess is None:
            guess = utils.guess_version(self.original_url, pattern=self._guess_pattern)
        medium, version_type = SourceInfoMedium.REMOTE_FILE, SourceVersionType.SHA256
        return [self.create_source_info(self.url, medium, version_type, self.ref, version_guess=guess)]

    def _get_mirror_file(self, sha: str | None = None) -> str:
        return os.path.join(self._mirror_dir, sha or self.ref)

    def _ensure_mirror(self, activity_name: str) -> str:
        """Downloads `url` into the mirror folder, in a file named by its SHA-256, and returns that hash."""
        with self.timed_activity(activity_name), self.tempdir() as folder:
            download = os.path.join(folder, "download")
            engine.call("download", SourceError, url=self.url, file=download, usesBearer=self.bearer_auth)
            sha256 = utils.sha256sum(download)
            utils.move_atomic(download, os.path.join(self._mirror_dir, sha256))
        return sha256
