"""The sandbox as element plugins see it: a root that they fill, and commands that the engine runs on it."""

from __future__ import annotations

import os
import shlex
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from ._exceptions import SandboxError
from ._host import engine
from .storage.directory import Directory


class SandboxCommandError(SandboxError):
    def __init__(
        self, message: str, *, detail: str | None = None, collect: str | None = None, reason: str = "command-failed"
    ) -> None:
        super().__init__(message, detail=detail, reason=reason)
        self.collect = collect


@dataclass
class _Batch:
    """Commands that run as one job. Each is the `SandboxCommand` of src/python/protocol.ts."""

    is_read_only: bool
    commands: list[engine.Message] = field(default_factory=list)


class Sandbox:
    def __init__(self, *, runs_commands: bool) -> None:
        self.__root = Directory.empty()
        self.__runs_commands = runs_commands
        self.__environment: Mapping[str, str] = {}
        self.__work_directory = "/"
        self.__marked: list[str] = []
        self.__batch: _Batch | None = None
        # The trees of subsandboxes, which commands may refer to by their digests.
        self._host_companions: list[int] = []

    def get_virtual_directory(self) -> Directory:
        return self.__root

    def set_environment(self, environment: Mapping[str, str]) -> None:
        self.__environment = environment

    def set_work_directory(self, directory: str) -> None:
        self.__work_directory = _absolute(directory)

    def mark_directory(self, directory: str) -> None:
        """Commands can write to this folder even if the root is read-only."""
        self.__marked.append(_absolute(directory))

    def run(
        self,
        command: Sequence[str],
        *,
        root_read_only: bool = False,
        cwd: str | None = None,
        env: Mapping[str, str] | None = None,
        label: str | None = None,
    ) -> int | None:
        """In a batch, only queues the command. Otherwise runs it and returns the exit code, without raising."""
        words = [command] if isinstance(command, str) else [os.fspath(word) for word in command]
        entry = self.__command(_script_of(words), cwd, env)
        if self.__batch:
            self.__open_batch(root_read_only).commands.append(entry)
            return None
        return self.__execute(_Batch(root_read_only, [entry]), program=words)

    @contextmanager
    def batch(
        self, *, root_read_only: bool = False, label: str | None = None, collect: str | None = None
    ) -> Iterator[None]:
        """The commands that are queued in the block run when the outermost batch ends. The first failure raises."""
        is_outermost = self.__batch is None
        batch = self.__open_batch(root_read_only)
        try:
            yield
        finally:
            if is_outermost:
                self.__batch = None
        if is_outermost and batch.commands:
            self.__execute(batch)

    def _host_integrate(self, element: int, commands: list[str], environment: Mapping[str, str]) -> None:
        with self.batch():
            queued = self.__open_batch(False).commands
            queued.extend({**self.__command(text, "/", environment), "integrates": element} for text in commands)

    def _host_empty_folder(self, folder: str) -> None:
        """Discards a folder's content, so that the engine does not capture it after the commands."""
        if self.__batch is None:
            if self.__root.exists(folder.lstrip("/")):
                self.__root.remove(folder.lstrip("/"), recursive=True)
                self.__root.open_directory(folder.lstrip("/"), create=True)
        elif self.__batch.commands:
            first, last = self.__batch.commands[0], self.__batch.commands[-1]
            script = f"{{ rm -rf -- {shlex.quote(folder)}; mkdir -p {shlex.quote(first['cwd'])}; }} 2>/dev/null || :"
            self.__batch.commands.append({**last, "text": script, "isSilent": True})

    def _host_state(self) -> engine.Message:
        return {
            "tree": self.__root.handle,
            "marked": self.__marked,
            "cwd": self.__work_directory,
            "environment": dict(self.__environment),
            "companions": self._host_companions,
        }

    def __open_batch(self, is_read_only: bool) -> _Batch:
        self.__batch = self.__batch or _Batch(is_read_only)
        if self.__batch.is_read_only != is_read_only:
            raise ValueError("all commands of a batch must have the same `root_read_only`")
        return self.__batch

    def __command(self, text: str, cwd: str | None, env: Mapping[str, str] | None) -> engine.Message:
        if not self.__runs_commands:
            raise RuntimeError("the plugin runs a command, but sets BST_RUN_COMMANDS to False")
        environment = dict(self.__environment if env is None else env)
        return {"text": text, "cwd": _absolute(cwd or self.__work_directory), "environment": environment}

    def __execute(self, batch: _Batch, program: list[str] | None = None) -> int:
        for folder in self.__marked if batch.is_read_only else ["/"]:
            self.__root._detach(folder.lstrip("/"), with_top=False)
        job = {"commands": batch.commands, "isReadOnly": batch.is_read_only, "program": program}
        return int(engine.call("runCommands", SandboxCommandError, sandbox=self._host_state(), **job))


def _script_of(words: list[str]) -> str:
    """Converts a command to a script, as the engine runs it with `sh -e`. `sh -e -c SCRIPT` becomes SCRIPT."""
    if len(words) == 4 and words[0] == "sh" and sorted(words[1:3]) == ["-c", "-e"]:
        return words[3]
    return shlex.join(words)


def _absolute(directory: str) -> str:
    if not os.path.isabs(directory):
        raise ValueError(f'a folder of the sandbox must be an absolute path, and "{directory}" is not')
    return directory
