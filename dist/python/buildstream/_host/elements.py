"""Handles the requests about elements. `spec` is the `ElementSpec` of src/python/protocol.ts."""

from ..buildelement import BuildElement
from ..element import DependencyConfiguration, Element, ElementError
from ..node import received_mapping, sent_node
from ..sandbox import Sandbox
from ..scriptelement import ScriptElement
from .engine import Message
from .keys import encode_key
from .loading import deprecation_of, plugin_class

# A plugin keeps its configuration in its instance, so the instance that gave the key must also build.
_instances: dict[int, Element] = {}


def describe_kind(file: Message) -> Message:
    kind = plugin_class(file, Element)
    forbidden = {
        "sources": kind.BST_FORBID_SOURCES,
        "runtime-dependencies": kind.BST_FORBID_RDEPENDS,
        "build-dependencies": kind.BST_FORBID_BDEPENDS,
    }
    return {
        "version": encode_key(kind.BST_ARTIFACT_VERSION),
        "strict": bool(kind.BST_STRICT_REBUILD),
        "forbids": [name for name, is_forbidden in forbidden.items() if is_forbidden],
        "configuresDependencies": _configures_dependencies(kind),
        "isCommandElement": issubclass(kind, BuildElement | ScriptElement),
        "isScript": issubclass(kind, ScriptElement),
        "deprecation": deprecation_of(kind),
    }


def define(spec: Message) -> Message:
    element = _instance_of(spec)
    return {"key": encode_key(element.get_unique_key()), "runsCommands": bool(element.BST_RUN_COMMANDS)}


def prepare(spec: Message) -> Message:
    return _staged_sandbox(_instance_of(spec))._host_state()


def assemble(spec: Message) -> Message:
    element = _instance_of(spec)
    sandbox = _staged_sandbox(element)
    collect = element.assemble(sandbox)
    if not isinstance(collect, str | None):
        raise ElementError(f"`assemble` must return the folder to collect, not {type(collect).__name__}")
    return {
        "tree": sandbox.get_virtual_directory().handle,
        "collect": collect,
        "publicData": {"pairs": [(domain, sent_node(data)) for domain, data in element._host_public.items()]},
    }


def _instance_of(spec: Message) -> Element:
    if spec["handle"] not in _instances:
        element = plugin_class(spec["file"], Element)(spec)
        if _configures_dependencies(type(element)):
            element.configure_dependencies([_configuration(element, listed) for listed in spec["dependencies"]])
        element.preflight()
        _instances[spec["handle"]] = element
    return _instances[spec["handle"]]


def _configures_dependencies(kind: type[Element]) -> bool:
    return kind.configure_dependencies is not Element.configure_dependencies


def _configuration(owner: Element, listed: Message) -> DependencyConfiguration:
    config = received_mapping(listed["config"]) if "config" in listed else None
    return DependencyConfiguration(owner._host_dependency(listed["identity"]), listed["path"], config)


def _staged_sandbox(element: Element) -> Sandbox:
    sandbox = Sandbox(runs_commands=element.BST_RUN_COMMANDS)
    element._host_public.clear()
    element.configure_sandbox(sandbox)
    element.stage(sandbox)
    return sandbox
