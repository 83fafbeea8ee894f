"""The base class of elements that run commands on their dependencies alone. A subclass sets it up in `configure`."""

from typing import Any

from ._host.dependencies import ElementView
from ._host.engine import Message
from ._host.layout import DependencyGroups, stage_layout
from .element import Element
from .sandbox import Sandbox


class ScriptElement(Element):
    BST_STRICT_REBUILD = True
    BST_FORBID_RDEPENDS = True
    BST_FORBID_SOURCES = True

    def __init__(self, spec: Message) -> None:
        self.__layout = DependencyGroups()
        self.__groups: dict[str, list[str]] = {}
        self.__work_directory = self.__install_root = "/"
        self.__is_read_only = False
        super().__init__(spec)

    def set_work_dir(self, work_dir: str | None = None) -> None:
        self.__work_directory = self.__given_or_variable(work_dir, "cwd")

    def set_install_root(self, install_root: str | None = None) -> None:
        self.__install_root = self.__given_or_variable(install_root, "install-root")

    def set_root_read_only(self, root_read_only: bool) -> None:
        self.__is_read_only = root_read_only

    def layout_add(self, element: ElementView, dependency_path: str, location: str) -> None:
        self.__layout.add(location, element, dependency_path)

    def add_commands(self, group_name: str, command_list: list[str]) -> None:
        self.__groups[group_name] = command_list

    def preflight(self) -> None:
        """The commands run in the sandbox, and need no program on this machine."""

    def get_unique_key(self) -> Any:
        return {
            "commands": self.__groups or None,
            "cwd": self.__work_directory,
            "install-root": self.__install_root,
            "layout": self.__layout.key(),
            "root-read-only": self.__is_read_only,
        }

    def configure_sandbox(self, sandbox: Sandbox) -> None:
        sandbox.set_environment(self.get_environment())
        sandbox.set_work_directory(self.__work_directory)
        sandbox.mark_directory(self.__install_root)

    def stage(self, sandbox: Sandbox) -> None:
        layout = self.__layout
        if not layout.names():
            # Without a layout, all build dependencies are staged at the root.
            layout = DependencyGroups()
            layout.add("/", self, self.name)
        stage_layout(self, sandbox, layout)
        sandbox.get_virtual_directory().open_directory(self.__install_root.lstrip("/"), create=True)

    def assemble(self, sandbox: Sandbox) -> str | None:
        with sandbox.batch(root_read_only=self.__is_read_only):
            for commands in self.__groups.values():
                for command in commands:
                    sandbox.run(["sh", "-e", "-c", f"{command}\n"], root_read_only=self.__is_read_only)
            self.run_cleanup_commands(sandbox)
        return self.__install_root

    def __given_or_variable(self, folder: str | None, variable: str) -> str:
        return (self.get_variable(variable) or "/") if folder is None else folder
