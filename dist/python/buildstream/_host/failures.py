"""Describes what went wrong in a job, as the `Failure` of src/python/protocol.ts."""

import os
import traceback
from enum import Enum
from traceback import StackSummary

from .._exceptions import BstError
from ..node import NodeError
from .engine import Message

PACKAGE = __name__.partition(".")[0]
HOST_FOLDER = os.path.dirname(os.path.dirname(__file__))


def of_exception(error: BaseException) -> Message:
    frames = _frames(traceback.extract_tb(error.__traceback__))
    if isinstance(error, BstError) and error.engine_error is not None:
        return {"type": "engine", "handle": error.engine_error}
    if isinstance(error, NodeError):
        return {"type": "node", "message": str(error), "route": error.route, **(error.check or {}), "frames": frames}
    if isinstance(error, BstError):
        reason = error.reason.name if isinstance(error.reason, Enum) else error.reason
        return {
            "type": "raised",
            "message": str(error),
            "reason": None if reason is None else str(reason),
            "detail": None if error.detail is None else str(error.detail),
            "isTemporary": bool(error.temporary),
            "frames": frames,
        }
    if isinstance(error, SyntaxError) and error.filename:
        frames.append({"path": error.filename, "line": error.lineno or 1, "function": "<module>"})
    module = _missing_module(error)
    if module:
        return {"type": "missing-module", "module": module, "frames": frames}
    return {"type": "crash", "message": _summary(error), "isUnknownApi": _is_unknown_api(error), "frames": frames}


def of_stall(seconds: float, stack: StackSummary) -> Message:
    return {"type": "stall", "seconds": seconds, "frames": _frames(stack)}


def _frames(stack: StackSummary) -> list[Message]:
    """Converts a stack, outermost frame first, without the frames of the host and of Python's import system."""
    return [
        {"path": frame.filename, "line": frame.lineno or 1, "function": frame.name}
        for frame in stack
        if not frame.filename.startswith((HOST_FOLDER + os.sep, "<"))
    ]


def _summary(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return f"it called exit({error.code!r})"
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    return f"{type(error).__name__}: {text}" if text else type(error).__name__


def _missing_module(error: BaseException) -> str | None:
    """Returns the top-level package that an import did not find, or None if installing a package would not help."""
    name = error.name if isinstance(error, ModuleNotFoundError) else None
    return name if name and "." not in name else None


def _is_unknown_api(error: BaseException) -> bool:
    """True if the error is about a name missing from this package, or from an object whose class comes from it."""
    if isinstance(error, ImportError):
        owners = [error.name or ""]
    elif isinstance(error, AttributeError):
        owners = [getattr(error.obj, "__name__", ""), *(each.__module__ for each in type(error.obj).__mro__)]
    else:
        owners = []
    return any(str(owner).partition(".")[0] == PACKAGE for owner in owners)
