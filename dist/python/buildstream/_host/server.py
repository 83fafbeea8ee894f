"""Receives the engine's requests, and runs each as a job."""

import contextlib
import io
import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

from . import elements, engine, loading, mirrors, modules, programs, sources, threads
from .jobs import Jobs

HANDLERS: dict[str, Callable[..., object]] = {
    "missingModules": modules.missing_modules,
    "locatePlugin": loading.locate_plugin,
    "elementKind": elements.describe_kind,
    "defineElement": elements.define,
    "prepare": elements.prepare,
    "assemble": elements.assemble,
    "defineSource": sources.define,
    "describeSource": sources.describe,
    "fetch": sources.fetch,
    "track": sources.track,
    "mirrorAliases": mirrors.supported_aliases,
    "translateUrl": mirrors.translate_url,
}


def serve() -> None:
    """Serves until the engine closes the connection or dies, and then ends every program that plugins started."""
    jobs = Jobs(HANDLERS)
    threads.attach_threads_to_jobs()
    programs.attach_programs_to_jobs()
    sys.stdout = sys.stderr = _printing_stream()
    # Programs that plugins run must make the same modes on every machine.
    os.umask(0o022)
    modules.install_finder()
    engine.send({"ready": True})
    receiver = threading.Thread(target=_receive, args=[jobs])
    receiver.start()
    # Plugins load on the main thread, as in `bst`. Only there can they set signal handlers.
    with contextlib.suppress(engine.Cancelled):
        jobs.work_queue()
    receiver.join()


def _receive(jobs: Jobs) -> None:
    try:
        for message in engine.messages():
            if "cancel" in message:
                jobs.cancel(message["cancel"])
            else:
                jobs.start(engine.Job(message), is_queued=message["isQueued"])
    finally:
        programs.kill(programs.descendants_of(os.getpid()))
        os.killpg(0, signal.SIGKILL)


class _JobOutput(io.RawIOBase):
    """Sends what a plugin prints to the log of its job."""

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        engine.log(bytes(data).decode(errors="replace"), is_printed=True)
        return len(data)

    def fileno(self) -> int:
        return engine.program_output().fileno() if engine.current_job() else 2


def _printing_stream() -> io.TextIOWrapper:
    raw: Any = _JobOutput()
    return io.TextIOWrapper(raw, encoding="utf-8", errors="replace", write_through=True)
