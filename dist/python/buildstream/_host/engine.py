"""The connection to the engine, and the job that each thread works on.

Messages are lines of JSON on descriptor 3. src/python/protocol.ts describes them.
"""

from __future__ import annotations

import itertools
import json
import os
import queue
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from functools import cache
from typing import IO, TYPE_CHECKING, Any

from .._exceptions import BstError, PluginError

if TYPE_CHECKING:
    import subprocess

DESCRIPTOR = 3
MAX_LOGGED_BYTES = 2**20

Message = dict[str, Any]

_write_lock = threading.Lock()
_host_pid = os.getpid()
_call_ids = itertools.count()
_replies: dict[int, queue.SimpleQueue[Message]] = {}


class Cancelled(BaseException):
    """Ends the thread of a job that the engine no longer waits for. `except Exception` does not catch it."""


class Job:
    """The state of one request from the engine, until it is answered."""

    def __init__(self, request: Message) -> None:
        self.id: int = request["job"]
        self.method: str = request["method"]
        self.params: Message = request["params"]
        # The time without a sign of progress after which the plugin counts as hanging.
        self.stall_seconds: float = request["stallSeconds"]
        self.last_active = time.monotonic()
        self.open_calls = 0
        self.thread: threading.Thread | None = None
        self.programs: list[subprocess.Popen[Any]] = []
        # The file that the job's programs write to, and how many of its bytes have been sent to the log.
        self.output: IO[bytes] | None = None
        self.logged_bytes = 0
        self.is_interrupted = False


def messages() -> Iterator[Message]:
    """Yields the engine's messages until the connection closes. Replies to `call` go to the waiting threads instead."""
    os.set_inheritable(DESCRIPTOR, False)
    with open(DESCRIPTOR, "rb", closefd=False) as lines:
        for line in lines:
            message = json.loads(line)
            if "reply" in message:
                _replies.pop(message["reply"]).put(message)
            else:
                yield message


def send(message: Message) -> None:
    line = json.dumps(message, default=os.fspath).encode() + b"\n"
    with _write_lock:
        _writer().write(line)
        _writer().flush()


def call(method: str, raises: Callable[[str], BstError] = PluginError, /, **params: object) -> Any:
    """Runs a callback in the engine, and waits for its answer. If the callback fails, raises `raises`."""
    job = current_job()
    if os.getpid() != _host_pid:
        raise RuntimeError("the plugin API cannot be used in a forked process")
    if job is None or job.is_interrupted:
        raise Cancelled
    call_id = next(_call_ids)
    replies = _replies[call_id] = queue.SimpleQueue()
    job.open_calls += 1
    try:
        send({"job": job.id, "call": call_id, "method": method, "params": params})
        reply = replies.get()
    finally:
        job.last_active = time.monotonic()
        job.open_calls -= 1
    if "error" not in reply:
        return reply.get("value")
    if reply["error"] is None:
        raise Cancelled
    error = raises(reply["error"]["message"])
    error.reason = reply["error"]["code"]
    error.engine_error = reply["error"]["handle"]
    raise error


def log(text: str, *, is_printed: bool = False) -> None:
    """Adds text to the current job's log."""
    job = current_job()
    if job and text:
        job.last_active = time.monotonic()
        send({"job": job.id, "log": text, "isPrinted": is_printed})
    elif os.getpid() != _host_pid:
        os.write(2, text.encode())


def program_output() -> IO[bytes]:
    """Returns the current job's file for program output. It is in the work folder, so writing counts as progress."""
    job = current_job()
    if job is None:
        raise Cancelled
    job.output = job.output or tempfile.NamedTemporaryFile("a+b", dir=work_folder())  # noqa: SIM115 (it lasts as long as the job)
    return job.output


def log_program_output(job: Job | None = None) -> None:
    """Logs what a job's programs have written since the last call, or only the last MAX_LOGGED_BYTES of it."""
    job = job or current_job()
    if job and job.output:
        size = os.fstat(job.output.fileno()).st_size
        start, job.logged_bytes = max(job.logged_bytes, size - MAX_LOGGED_BYTES), size
        text = os.pread(job.output.fileno(), size - start, start).decode(errors="replace")
        send({"job": job.id, "log": text, "isPrinted": False})


def current_job() -> Job | None:
    """Returns this thread's job. A forked process has none, because its messages would mix with the host's."""
    return getattr(threading.current_thread(), "compositor_job", None) if os.getpid() == _host_pid else None


def assign(thread: threading.Thread, job: Job | None) -> None:
    vars(thread)["compositor_job"] = job


@cache
def work_folder() -> str:
    """A folder on the store's disk, which is removed when the run ends."""
    return str(call("workFolder"))


@cache
def _writer() -> IO[bytes]:
    return open(DESCRIPTOR, "wb", closefd=False)
