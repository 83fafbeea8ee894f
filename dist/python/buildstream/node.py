"""YAML as plugins see it. The engine has parsed, composed and expanded it, and knows where each value is written."""

from __future__ import annotations

from collections.abc import ItemsView, Iterable, Iterator, ValuesView
from enum import Enum
from typing import Any, Generic, TypeVar

from ._exceptions import LoadError
from ._host import engine
from .exceptions import LoadErrorReason

# The handle of a mapping in the engine, then the keys and indexes that lead from it to a node.
Route = tuple[str | int, ...]

_REQUIRED: Any = object()
_BOOLEANS = {"True": True, "true": True, "1": True, "False": False, "false": False, "0": False}

N = TypeVar("N", bound="Node")
E = TypeVar("E", bound=Enum)


class ProvenanceInformation:
    """Where a node is written. It prints as that place."""

    def __init__(self, route: Route | None) -> None:
        self.route = route

    def __str__(self) -> str:
        return str(engine.call("describePlace", route=self.route)) if self.route else "[synthetic node]"


class NodeError(LoadError):
    """A node is not what the plugin asks for. `route` gives the error its place, and `check` its code."""

    def __init__(self, message: str, route: Route | None, check: dict[str, Any] | None = None) -> None:
        super().__init__(message, LoadErrorReason.INVALID_DATA)
        self.route = route
        self.check = check


class Node:
    noun = "a node"

    def __init__(self, route: Route | None) -> None:
        self.route = route

    @classmethod
    def from_dict(cls, value: dict[str, Any]) -> MappingNode[Any]:
        return MappingNode({key: node_of(item) for key, item in value.items()}, None)

    def clone(self) -> Node:
        raise NotImplementedError

    def strip_node_info(self) -> Any:
        raise NotImplementedError

    def get_provenance(self) -> ProvenanceInformation:
        return ProvenanceInformation(self.route)

    def __str__(self) -> str:
        return f"{self.get_provenance()}: {self.strip_node_info()}"

    def _subject(self) -> str:
        step = self.route[-1] if self.route else None
        return f'"{step}"' if isinstance(step, str) else "this"

    def _expect(self, allowed: Iterable[type[Node]] | None) -> None:
        if allowed and not isinstance(self, tuple(allowed)):
            expected = " or ".join(each.noun for each in allowed)
            raise NodeError(
                f"{self._subject()} must be {expected}, not {self.noun}", self.route, {"code": "wrong-type"}
            )


class ScalarNode(Node):
    noun = "a single value"

    def __init__(self, text: str | None, route: Route | None) -> None:
        super().__init__(route)
        self.__text = text

    def as_str(self) -> Any:
        return self.__text

    def as_bool(self) -> bool:
        if self.__text not in _BOOLEANS:
            raise self.__invalid("true or false")
        return _BOOLEANS[self.__text]

    def as_int(self) -> int:
        try:
            return int(self.__text or "")
        except ValueError:
            raise self.__invalid("a whole number") from None

    def as_enum(self, constraint: type[E]) -> E:
        try:
            return constraint(self.__text)
        except ValueError:
            raise self.__invalid(f"one of {', '.join(str(member.value) for member in constraint)}") from None

    def is_none(self) -> bool:
        return self.__text is None

    def clone(self) -> ScalarNode:
        return ScalarNode(self.__text, self.route)

    def strip_node_info(self) -> str | None:
        return self.__text

    def __invalid(self, expected: str) -> NodeError:
        return NodeError(f'{self._subject()} must be {expected}, not "{self.__text}"', self.route)


class SequenceNode(Node, Generic[N]):
    noun = "a list"

    def __init__(self, items: list[Any], route: Route | None) -> None:
        super().__init__(route)
        self.__items = items

    def __iter__(self) -> Iterator[N]:
        return iter(self.__items)

    def __reversed__(self) -> Iterator[N]:
        return iter(self.__items[::-1])

    def __len__(self) -> int:
        return len(self.__items)

    def __setitem__(self, index: int, value: object) -> None:
        self.__items[index] = node_of(value)

    def append(self, value: object) -> None:
        self.__items.append(node_of(value))

    def node_at(self, index: int, allowed_types: list[type[Node]] | None = None) -> Any:
        node = self.__items[index]
        node._expect(allowed_types)
        return node

    def scalar_at(self, index: int) -> Any:
        return self.node_at(index, [ScalarNode])

    def sequence_at(self, index: int) -> Any:
        return self.node_at(index, [SequenceNode])

    def mapping_at(self, index: int) -> Any:
        return self.node_at(index, [MappingNode])

    def as_str_list(self) -> list[str]:
        return [self.scalar_at(index).as_str() for index in range(len(self))]

    def clone(self) -> SequenceNode[N]:
        return SequenceNode([item.clone() for item in self], self.route)

    def strip_node_info(self) -> list[Any]:
        return [item.strip_node_info() for item in self]


class MappingNode(Node, Generic[N]):
    """A getter with no default raises if its key is missing. A getter returns None only if that is its default."""

    noun = "a mapping"
    # A mapping has no length and cannot be iterated, so even an empty mapping is truthy.
    __iter__ = None

    def __init__(self, entries: dict[str, Any], route: Route | None) -> None:
        super().__init__(route)
        self.__entries = entries

    def __contains__(self, key: object) -> bool:
        return key in self.__entries

    def __setitem__(self, key: str, value: object) -> None:
        self.__entries[key] = node_of(value)

    def __delitem__(self, key: str) -> None:
        del self.__entries[key]

    def safe_del(self, key: str) -> None:
        self.__entries.pop(key, None)

    def keys(self) -> list[str]:
        return list(self.__entries)

    def values(self) -> ValuesView[N]:
        return self.__entries.values()

    def items(self) -> ItemsView[str, N]:
        return self.__entries.items()

    def validate_keys(self, valid_keys: Iterable[str]) -> None:
        allowed = list(valid_keys)
        for key in self.__entries:
            if key not in allowed:
                raise NodeError(f'"{key}" means nothing here', self.route, {"code": "unknown-key", "allowed": allowed})

    def get_node(self, key: str, allowed_types: list[type[Node]] | None = None, allow_none: bool = False) -> Any:
        node = self.__entries.get(key)
        if node is not None:
            node._expect(allowed_types)
        elif not allow_none:
            raise NodeError(f'"{key}" is missing here', self.route, {"code": "missing-key"})
        return node

    def get_scalar(self, key: str, default: Any = _REQUIRED) -> ScalarNode:
        node: ScalarNode | None = self.__get(key, default, ScalarNode)
        return node or ScalarNode(None, None)

    def get_mapping(self, key: str, default: Any = _REQUIRED) -> Any:
        return self.__get(key, default, MappingNode)

    def get_sequence(self, key: str, default: Any = _REQUIRED, allowed_types: list[type[Node]] | None = None) -> Any:
        sequence = self.__get(key, default, SequenceNode)
        for item in sequence if sequence and allowed_types else []:
            item._expect(allowed_types)
        return sequence

    def get_str(self, key: str, default: Any = _REQUIRED) -> Any:
        return self.get_scalar(key, default).as_str()

    def get_bool(self, key: str, default: Any = _REQUIRED) -> bool:
        return self.get_scalar(key, default).as_bool()

    def get_int(self, key: str, default: Any = _REQUIRED) -> Any:
        scalar = self.get_scalar(key, default)
        return None if default is None and scalar.is_none() else scalar.as_int()

    def get_enum(self, key: str, constraint: type[E], default: Any = _REQUIRED) -> E | None:
        if key in self or default is _REQUIRED:
            return self.get_scalar(key).as_enum(constraint)
        return None if default is None else constraint(default)

    def get_str_list(self, key: str, default: Any = _REQUIRED) -> Any:
        sequence = self.get_sequence(key, default)
        return None if sequence is None else sequence.as_str_list()

    def clone(self) -> MappingNode[N]:
        return MappingNode({key: node.clone() for key, node in self.items()}, self.route)

    def strip_node_info(self) -> dict[str, Any]:
        return {key: node.strip_node_info() for key, node in self.items()}

    def __get(self, key: str, default: Any, expected: type[Node]) -> Any:
        node = self.get_node(key, [expected], allow_none=default is not _REQUIRED)
        return node_of(default) if node is None and default is not None else node


def node_of(value: object) -> Node:
    """Converts a plugin's value to a node. Every scalar becomes text, as if it had been read from a file."""
    if isinstance(value, Node):
        return value
    if isinstance(value, dict):
        return Node.from_dict(value)
    if isinstance(value, list):
        return SequenceNode([node_of(item) for item in value], None)
    if value is None or isinstance(value, str | int):
        return ScalarNode(None if value is None else str(value).strip(), None)
    raise TypeError(f"a node cannot hold a value of the type {type(value).__name__}")


def received_mapping(document: dict[str, Any]) -> MappingNode[Any]:
    """Converts a mapping that the engine sent with its `handle`. Mappings come as `pairs`, which keep their order."""

    def convert(value: Any, route: Route) -> Any:
        if isinstance(value, str):
            return ScalarNode(value, route)
        if isinstance(value, list):
            return SequenceNode([convert(item, (*route, index)) for index, item in enumerate(value)], route)
        return MappingNode({key: convert(item, (*route, key)) for key, item in value["pairs"]}, route)

    mapping: MappingNode[Any] = convert(document, (document["handle"],))
    return mapping


def sent_node(node: Node | None) -> Any:
    """Converts a node for sending to the engine. The engine's nodes cannot hold None, so None becomes empty text."""
    if isinstance(node, MappingNode):
        return {"pairs": [(key, sent_node(child)) for key, child in node.items()]}
    if isinstance(node, SequenceNode):
        return [sent_node(item) for item in node]
    return (node and node.strip_node_info()) or ""
