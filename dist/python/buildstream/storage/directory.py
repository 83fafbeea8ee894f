"""A folder that plugins can read and change. It is a path in a tree that the engine holds: see src/python/trees.ts."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from .._exceptions import BstError
from .._host import engine
from ..exceptions import ErrorDomain
from ..types import FastEnum
from ..utils import BST_ARBITRARY_TIMESTAMP, FileListResult, PathFilter, StrPath, temporary_folder

if TYPE_CHECKING:
    from tarfile import TarFile


class DirectoryError(BstError):
    domain = ErrorDomain.VIRTUAL_FS

    def __init__(self, message: str, reason: str | None = None) -> None:
        super().__init__(message, reason=reason)


class FileType(FastEnum):
    DIRECTORY = 1
    REGULAR_FILE = 2
    SYMLINK = 3

    def __str__(self) -> str:
        return self.name.replace("_", " ").lower()


_FILE_TYPES = {"directory": FileType.DIRECTORY, "file": FileType.REGULAR_FILE, "symlink": FileType.SYMLINK}


@dataclass
class FileStat:
    file_type: FileType
    _: KW_ONLY
    executable: bool = False
    size: int = 0
    mtime: float = BST_ARBITRARY_TIMESTAMP


class Digest(NamedTuple):
    hash: str
    size_bytes: int


class MergeResult(FileListResult):
    """The result of a merge in the engine. Few plugins read its lists, and they can be very long, so they are lazy."""

    def __init__(self, merged: engine.Message) -> None:
        self.failed_attributes = []
        self.__merged = merged

    @cached_property
    def files_written(self) -> list[str]:  # type: ignore[override]
        return self.__in_order(set(self.__imported) - set(self.__merged["ignored"]))

    @cached_property
    def overwritten(self) -> list[str]:  # type: ignore[override]
        return self.__in_order(set(self.__merged["overwritten"]))

    @cached_property
    def ignored(self) -> list[str]:  # type: ignore[override]
        return self.__in_order(set(self.__merged["ignored"]))

    @cached_property
    def __imported(self) -> list[str]:
        paths = engine.call("listImported", tree=self.__merged["added"], location="/")
        return [path for path, is_folder in paths if not is_folder]

    def __in_order(self, paths: set[str]) -> list[str]:
        return [path for path in self.__imported if path in paths] if paths else []


# The `Directory` objects that plugins hold for folders below a root. `_detach` looks through them.
_subfolders: weakref.WeakSet[Directory] = weakref.WeakSet()
_subfolders_lock = threading.Lock()


class Directory:
    def __init__(self, handle: int, location: str = "/") -> None:
        self.handle = handle
        self.location = location
        if location != "/":
            with _subfolders_lock:
                _subfolders.add(self)

    @classmethod
    def empty(cls) -> Directory:
        return cls(engine.call("newTree"))

    @classmethod
    def from_digest(cls, digest: Digest) -> Directory:
        return cls(engine.call("storedTree", DirectoryError, hash=digest.hash, size=digest.size_bytes))

    @classmethod
    def from_disk(cls, path: StrPath) -> Directory:
        """Captures a folder on disk. If `path` is a file, returns a folder that holds only that file."""
        return cls(engine.call("captureTree", DirectoryError, path=os.path.abspath(path)))

    def __str__(self) -> str:
        return self.location

    def __iter__(self) -> Iterator[str]:
        return iter(list(self.__call_engine("listNames")))

    def __len__(self) -> int:
        return len(self.__call_engine("listNames"))

    def list_relative_paths(self) -> Iterator[str]:
        return (path for path, _ in self.__call_engine("listPaths"))

    def open_directory(self, path: str, *, create: bool = False, follow_symlinks: bool = False) -> Directory:
        return Directory(self.handle, self.__call_engine("openFolder", path, create=create, follows=follow_symlinks))

    def exists(self, path: str, *, follow_symlinks: bool = False) -> bool:
        return self.__find(path, follow_symlinks) is not None

    def isfile(self, path: str, *, follow_symlinks: bool = False) -> bool:
        return self.__has(path, "file", follow_symlinks)

    def isdir(self, path: str, *, follow_symlinks: bool = False) -> bool:
        return self.__has(path, "directory", follow_symlinks)

    def islink(self, path: str, *, follow_symlinks: bool = False) -> bool:
        return self.__has(path, "symlink", follow_symlinks)

    def stat(self, path: str, *, follow_symlinks: bool = False) -> FileStat:
        entry = self.__require(path, follows=follow_symlinks)
        return FileStat(_FILE_TYPES[entry["type"]], executable=entry["executable"], size=entry["size"])

    def file_digest(self, path: str) -> str:
        return str(self.__require(path, "file")["hash"])

    def readlink(self, path: str) -> str:
        return str(self.__require(path, "symlink")["target"])

    @contextmanager
    def open_file(self, path: str, *, mode: str = "r") -> Iterator[IO[Any]]:
        """Opens a file. Written content enters the tree when the block ends, as a file that is not executable."""
        if mode.replace("b", "") not in ("r", "w", "w+", "x", "x+"):
            raise ValueError(f'a file cannot be opened with the mode "{mode}"')
        encoding = None if "b" in mode else "utf-8"
        if mode.startswith("r"):
            with open(self.__call_engine("blobFile", path), mode, encoding=encoding) as file:
                yield file
            return
        parent, name = os.path.split(path)
        folder = self.open_directory(parent)
        if folder.exists(name) and (mode.startswith("x") or not folder.isfile(name)):
            raise DirectoryError(f"{os.path.join(self.location, path)} is in the way")
        with temporary_folder(engine.work_folder()) as drafts:
            draft = os.path.join(drafts, name)
            with open(draft, mode, encoding=encoding) as file:
                yield file
            folder.__call_engine("storeFile", name, file=draft)

    def remove(self, path: str, *, recursive: bool = False) -> None:
        if self.__require(path)["type"] == "directory" and not recursive and len(self.open_directory(path)) > 0:
            raise DirectoryError(f"{os.path.join(self.location, path)} is not empty")
        self._detach(path, with_top=True)
        self.__call_engine("removeEntry", path)

    def rename(self, src: str, dest: str) -> None:
        self.__require(src)
        parent, name = os.path.split(dest)
        destination = os.path.join(self.open_directory(parent).location, name)
        for path in (src, dest):
            self._detach(path, with_top=True)
        self.__call_engine("moveEntry", src, to=destination)

    def import_files(
        self,
        external_pathspec: Directory | StrPath,
        *,
        filter_callback: PathFilter | None = None,
        collect_result: bool = True,
    ) -> FileListResult | None:
        other = external_pathspec if isinstance(external_pathspec, Directory) else self.from_disk(external_pathspec)
        chosen = None
        if filter_callback:
            chosen = [
                path
                for path, _ in other.__call_engine("listImported", into=self.__tree_path())
                if filter_callback(path)
            ]
        merged = self.__call_engine("mergeTree", other=other.__tree_path(), chosen=chosen)
        return MergeResult(merged) if collect_result else None

    def import_single_file(self, external_pathspec: StrPath) -> FileListResult:
        other = self.from_disk(external_pathspec)
        return MergeResult(self.__call_engine("mergeTree", other=other.__tree_path()))

    def export_to_tar(self, tarfile: TarFile, destination_dir: str, mtime: int = BST_ARBITRARY_TIMESTAMP) -> None:
        """Adds members sorted by name, each folder before its content, owned by root, with mode 644, 755 or 777."""
        from tarfile import DIRTYPE, SYMTYPE, TarInfo

        for path in sorted(self.list_relative_paths(), key=lambda each: each.split("/")):
            entry = self.__require(path)
            member = TarInfo(os.path.join(destination_dir, path))
            member.mtime, member.mode = mtime, 0o755 if entry["executable"] else 0o644
            if entry["type"] == "file":
                member.size = entry["size"]
                with self.open_file(path, mode="rb") as content:
                    tarfile.addfile(member, content)
                continue
            if entry["type"] == "symlink":
                member.type, member.mode, member.linkname = SYMTYPE, 0o777, entry["target"]
            else:
                member.type = DIRTYPE
            tarfile.addfile(member)

    def _detach(self, path: str, *, with_top: bool) -> None:
        """Turns the objects for the folders below `path` into copies, before those folders are replaced.

        In `bst` such an object keeps the old content, and what is written to it no longer reaches the tree.
        """
        top = os.path.normpath(os.path.join(self.location, path))
        with _subfolders_lock:
            held = [each for each in _subfolders if each.handle == self.handle]
        for each in held:
            if os.path.commonpath([top, each.location]) == top and (with_top or each.location != top):
                each.handle, each.location = each.__call_engine("copyTree"), "/"

    def _get_digest(self) -> Digest:
        digest = self.__call_engine("treeDigest")
        return Digest(digest["hash"], digest["size"])

    def _export_files(self, to_directory: StrPath, **hints: bool) -> None:
        """Writes copies of the content into a folder on disk."""
        self.__call_engine("writeTree", folder=os.path.abspath(to_directory))

    def __tree_path(self) -> engine.Message:
        return {"tree": self.handle, "location": self.location}

    def __call_engine(self, method: str, path: StrPath = "", **params: object) -> Any:
        if os.path.isabs(path):
            raise ValueError(f'a path in a Directory must be relative, and "{path}" is not')
        return engine.call(method, DirectoryError, tree=self.handle, location=f"{self.location}/{path}", **params)

    def __find(self, path: str, follows: bool) -> engine.Message | None:
        entry: engine.Message | None = self.__call_engine("findEntry", path, follows=follows)
        # A path with no last name, such as "" or "usr/", does not count as an entry.
        return entry if os.path.basename(path) not in ("", ".", "..") else None

    def __has(self, path: str, entry_type: str, follows: bool) -> bool:
        return (self.__find(path, follows) or {}).get("type") == entry_type

    def __require(self, path: str, entry_type: str | None = None, *, follows: bool = False) -> engine.Message:
        entry = self.__find(path, follows)
        if entry is None or entry_type not in (None, entry["type"]):
            raise DirectoryError(f"there is no {entry_type or 'file or folder'} {os.path.join(self.location, path)}")
        return entry
