"""Helpers for plugins: files on disk, globs, and versions."""

from __future__ import annotations

import errno
import os
import re
import shutil
import stat
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from ._exceptions import BstError
from ._host import engine
from .exceptions import ErrorDomain

# The newest release of BuildStream whose plugin API this package has.
API_VERSION = (2, 8)

# The time of every staged file: 2011-11-11 11:11:11 UTC.
BST_ARBITRARY_TIMESTAMP = 1321009871

StrPath = str | os.PathLike[str]
PathFilter = Callable[[str], bool]


class UtilError(BstError):
    domain = ErrorDomain.UTIL


class ProgramNotFoundError(BstError):
    domain = ErrorDomain.PROG_NOT_FOUND


class DirectoryExistsError(OSError):
    """`move_atomic` found a folder with content at its destination."""


class FileListResult:
    """What copying or staging did, as paths below the destination."""

    def __init__(self) -> None:
        self.files_written: list[str] = []
        self.overwritten: list[str] = []
        # Files that were left out, because a folder with content has their name.
        self.ignored: list[str] = []
        self.failed_attributes: list[str] = []


def get_bst_version() -> tuple[int, int]:
    return API_VERSION


def get_umask() -> int:
    return 0o022


def get_host_tool(name: str) -> str:
    path = shutil.which(name)
    if path is None:
        raise ProgramNotFoundError(f"the program {name} is needed, and is not on PATH", reason="missing-tool")
    return path


def url_directory_name(url: str) -> str:
    return re.sub(r"[^a-zA-Z0-9%]", "_", url)


def guess_version(string: str, *, pattern: re.Pattern[str] | None = None) -> str | None:
    """Finds the first match that fills the most groups, and joins its groups with dots."""
    matches = re.finditer(pattern or r"(\d+)\.(\d+)(?:\.(\d+))?", string)
    versions = [[part for part in match.groups() or [match[0]] if part is not None] for match in matches]
    fullest: list[str] = max(versions, key=len, default=[])
    return ".".join(fullest) if versions else None


def glob(paths: Iterable[str], pattern: str) -> Iterator[str]:
    """Yields the paths that match a pattern in the syntax of split rules. A leading slash in either is ignored."""
    yield from engine.call("matchGlob", UtilError, paths=list(paths), pattern=pattern)


def sha256sum(filename: StrPath) -> str:
    import hashlib

    digest = hashlib.sha256()
    with _as_util_error(f"hash {filename}"), open(filename, "rb") as file:
        while chunk := file.read(2**20):
            digest.update(chunk)
    return digest.hexdigest()


def list_relative_paths(directory: StrPath) -> Iterator[str]:
    """Everything below a folder: its files and links by name, then each subfolder followed by its content."""

    def below(prefix: str) -> Iterator[str]:
        with os.scandir(os.path.join(directory, prefix)) as entries:
            listed = sorted((entry.is_dir(follow_symlinks=False), entry.name) for entry in entries)
        for is_folder, name in listed:
            yield prefix + name
            if is_folder:
                yield from below(f"{prefix}{name}/")

    return below("") if os.path.isdir(directory) else iter(())


def safe_remove(path: StrPath) -> bool:
    """Removes a file, a link or an empty folder. Returns False for a folder with content."""
    with _as_util_error(f"remove {path}"), suppress(FileNotFoundError):
        is_folder = stat.S_ISDIR(os.lstat(path).st_mode)
        if is_folder and os.listdir(path):
            return False
        (os.rmdir if is_folder else os.unlink)(path)
    return True


def safe_copy(src: StrPath, dest: StrPath, *, copystat: bool = True, result: FileListResult | None = None) -> None:
    with _as_util_error(f"copy {src} to {dest}"):
        _unlink_if_there(dest)
        shutil.copyfile(src, dest)
    try:
        if copystat:
            shutil.copystat(src, dest)
    except PermissionError:
        if result:
            result.failed_attributes.append(os.fspath(dest))


def safe_link(src: StrPath, dest: StrPath, *, result: FileListResult | None = None) -> None:
    """Makes a hard link, or a copy where the file system allows none."""
    with _as_util_error(f"link {src} to {dest}"):
        _unlink_if_there(dest)
        try:
            os.link(src, dest)
        except OSError:
            safe_copy(src, dest, result=result)


def copy_files(src: StrPath, dest: StrPath, **options: Any) -> FileListResult:
    return _transfer(src, dest, safe_copy, **options)


def link_files(src: StrPath, dest: StrPath, **options: Any) -> FileListResult:
    return _transfer(src, dest, safe_link, **options)


def move_atomic(source: StrPath, destination: StrPath, *, ensure_parents: bool = True) -> None:
    if ensure_parents:
        os.makedirs(os.path.dirname(destination), exist_ok=True)
    try:
        os.rename(source, destination)
    except OSError as error:
        if error.errno not in (errno.ENOTEMPTY, errno.EEXIST):
            raise
        raise DirectoryExistsError(*error.args) from error


@contextmanager
def save_file_atomic(
    filename: StrPath, mode: str = "w", *, tempdir: StrPath | None = None, **options: Any
) -> Iterator[IO[Any]]:
    """Opens a file that gets its name only once it is complete. `options` are those of `open`."""
    with temporary_folder(tempdir or os.path.dirname(filename)) as folder:
        draft = os.path.join(folder, "draft")
        with open(draft, mode, **options) as file:
            vars(file)["real_filename"] = filename
            yield file
        os.replace(draft, filename)


@contextmanager
def temporary_folder(parent: StrPath) -> Iterator[str]:
    """A new folder, which is removed afterwards unless it was moved away."""
    folder = tempfile.mkdtemp(dir=parent)
    os.chmod(folder, 0o755)
    try:
        yield folder
    finally:
        # Anything that cannot be removed here is removed later with the run's work folder.
        shutil.rmtree(folder, ignore_errors=True)


def _transfer(
    src: StrPath,
    dest: StrPath,
    transfer_file: Callable[..., None],
    *,
    filter_callback: PathFilter | None = None,
    ignore_missing: bool = False,
    report_written: bool = False,
) -> FileListResult:
    """Copies or links the content of `src` over that of `dest`, with `transfer_file` for each file."""
    result = FileListResult()
    with _as_util_error(f"copy {src} to {dest}"):
        os.makedirs(dest, exist_ok=True)
        for path in filter(filter_callback, list(list_relative_paths(src))):
            origin, target = os.path.join(src, path), os.path.join(dest, path)
            if ignore_missing and not os.path.lexists(origin):
                continue
            mode = os.lstat(origin).st_mode
            _make_real_folders(dest, path if stat.S_ISDIR(mode) else os.path.dirname(path))
            if report_written:
                result.files_written.append(path)
            if not (stat.S_ISREG(mode) or stat.S_ISLNK(mode)):
                continue
            if os.path.lexists(target) and not os.path.isdir(target):
                result.overwritten.append(path)
            if not safe_remove(target):
                result.ignored.append(path)
            elif stat.S_ISLNK(mode):
                os.symlink(os.readlink(origin), target)
            else:
                transfer_file(origin, target, result=result)
    return result


def _make_real_folders(root: StrPath, path: str) -> None:
    """Creates the folders of `path` below `root`. Refuses a symlink on the way, as it could lead outside."""
    folder = os.fspath(root)
    for name in filter(None, path.split("/")):
        folder = os.path.join(folder, name)
        if not os.path.lexists(folder):
            os.mkdir(folder)
        elif not stat.S_ISDIR(os.lstat(folder).st_mode):
            raise UtilError(f"{os.path.relpath(folder, root)} must be a folder, but is not")


def _unlink_if_there(path: StrPath) -> None:
    with suppress(FileNotFoundError):
        os.unlink(path)


@contextmanager
def _as_util_error(action: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UtilError(f"cannot {action}: {error.strerror or error}") from error
