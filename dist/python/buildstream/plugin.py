"""What sources, elements and mirrors have in common: messages, project paths, and programs on this machine."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from ._exceptions import BstError, ImplError, LoadError, PluginError
from ._host import engine
from .node import MappingNode, ProvenanceInformation, ScalarNode, received_mapping
from .types import CoreWarnings

T = TypeVar("T")

_CORE_WARNINGS = {token for name, token in vars(CoreWarnings).items() if name.isupper()}


class Plugin:
    BST_MIN_VERSION: str | None = None
    BST_PLUGIN_DEPRECATED = False
    BST_PLUGIN_DEPRECATION_MESSAGE: str | None = None

    # Plugins add attributes of any name to their instances, so the host's own attributes start with `_host_`.
    _host_noun = "plugin"

    def __init__(self, spec: engine.Message) -> None:
        """`spec` is the `PluginSpec` of src/python/protocol.ts."""
        self.name: str = spec["name"]
        self._host_spec = spec
        self._host_handle: int = spec["handle"]

    def __str__(self) -> str:
        return f"{self.get_kind()} {self._host_noun} at {self._get_provenance()}"

    def configure(self, node: MappingNode[Any]) -> None:
        raise self._host_not_implemented("configure")

    def preflight(self) -> None:
        raise self._host_not_implemented("preflight")

    def get_unique_key(self) -> Any:
        raise self._host_not_implemented("get_unique_key")

    def get_kind(self) -> str:
        return str(self._host_spec["kind"])

    def node_get_project_path(
        self, node: ScalarNode, *, check_is_file: bool = False, check_is_dir: bool = False
    ) -> str:
        expected = "file" if check_is_file else "folder" if check_is_dir else None
        path: str = node.as_str()
        engine.call("checkPath", LoadError, plugin=self._host_handle, path=path, route=node.route, expected=expected)
        return path

    def debug(self, brief: str, *, detail: str | None = None) -> None:
        """Compositor keeps no debug messages."""

    def log(self, brief: str, *, detail: str | None = None) -> None:
        engine.log(f"{brief}\n{detail}\n" if detail else f"{brief}\n")

    status = info = log

    def warn(self, brief: str, *, detail: str | None = None, warning_token: str | None = None) -> None:
        token = warning_token
        if token and token not in _CORE_WARNINGS:
            token = f"{self.get_kind()}:{token}"
        engine.call("warn", plugin=self._host_handle, message=str(brief), detail=detail and str(detail), token=token)

    @contextmanager
    def timed_activity(
        self, activity_name: str, *, detail: str | None = None, silent_nested: bool = False
    ) -> Iterator[None]:
        Plugin.log(self, activity_name, detail=detail)
        yield

    def blocking_activity(
        self,
        target: Callable[..., T],
        args: Sequence[Any],
        activity_name: str,
        *,
        detail: str | None = None,
        silent_nested: bool = False,
    ) -> T:
        """Runs `target` on the job's own thread. Cancelling a job interrupts that thread, so no process is needed."""
        Plugin.log(self, activity_name, detail=detail)
        try:
            return target(*args)
        except Exception as error:
            raise PluginError(f"{activity_name} failed: {error}").with_traceback(error.__traceback__) from error

    def call(
        self,
        args: Any,
        fail: str | None = None,
        fail_temporarily: bool = False,
        cwd: Any = None,
        env: Any = None,
        stdin: Any = None,
        stdout: Any = None,
        stderr: Any = None,
    ) -> int:
        """Runs a program, and returns its exit code. With `fail`, a code other than 0 raises that message."""
        options = {"cwd": cwd, "env": env, "stdin": stdin, "stdout": stdout, "stderr": stderr}
        return self.__run(args, fail, fail_temporarily, options)[0]

    def check_output(
        self,
        args: Any,
        fail: str | None = None,
        fail_temporarily: bool = False,
        cwd: Any = None,
        env: Any = None,
        stdin: Any = None,
        stderr: Any = None,
    ) -> tuple[int, str]:
        """Like `call`, and also returns the standard output."""
        from subprocess import PIPE

        options = {"cwd": cwd, "env": env, "stdin": stdin, "stdout": PIPE, "stderr": stderr}
        return self.__run(args, fail, fail_temporarily, options)

    def _get_provenance(self) -> ProvenanceInformation:
        return ProvenanceInformation((self._host_spec["declaration"],))

    def _host_config(self) -> MappingNode[Any]:
        return received_mapping(self._host_spec["config"])

    def _host_not_implemented(self, method: str) -> BstError:
        return ImplError(f'the {self._host_noun} kind "{self.get_kind()}" has no method `{method}`')

    def __run(self, args: Any, fail: str | None, is_temporary: bool, options: dict[str, Any]) -> tuple[int, str]:
        from ._host.programs import run_program

        words = [args] if isinstance(args, str | bytes | os.PathLike) else args
        exit_code, output = run_program(words, options)
        if fail and exit_code:
            raise PluginError(fail, temporary=is_temporary)
        return exit_code, output
