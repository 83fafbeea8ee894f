"""The programs that plugins start: where their output goes, and how they are ended."""

import contextlib
import os
import shlex
import signal
import subprocess
from collections.abc import Sequence
from typing import Any

from . import engine


def run_program(words: Sequence[Any], options: dict[str, Any]) -> tuple[int, str]:
    """Runs a program, and returns its exit code and output. `options` are those of `subprocess.Popen`."""
    engine.log(f"+ {shlex.join(map(os.fsdecode, words))}\n")
    all_options: dict[str, Any] = {**options, "text": True}
    with subprocess.Popen(words, **all_options) as program:
        output, _ = program.communicate()
    engine.log_program_output()
    return program.returncode, output


def attach_programs_to_jobs() -> None:
    """Makes each new `Popen` belong to the current job. Output that is not redirected goes to the job's log."""
    start: Any = subprocess.Popen.__init__

    def start_in_job(program: subprocess.Popen[Any], *args: Any, **options: Any) -> None:
        job = engine.current_job()
        # The streams are the fifth and sixth parameter, which hardly anyone passes by position.
        for stream in ("stdout", "stderr") if job and len(args) < 5 else ():
            if options.get(stream) is None:
                options[stream] = engine.program_output()
        start(program, *args, **options)
        if job:
            job.programs = [*(each for each in job.programs if each.returncode is None), program]

    subprocess.Popen.__init__ = start_in_job  # type: ignore[assignment,method-assign]


def kill(pids: Sequence[int]) -> None:
    for pid in pids:
        with contextlib.suppress(OSError):
            os.kill(pid, signal.SIGKILL)


def descendants_of(pid: int) -> list[int]:
    """Lists descendants, even those in a process group of their own, such as `timeout`. Finds none without /proc."""
    children: dict[int, list[int]] = {}
    for name in filter(str.isdigit, os.listdir("/proc") if os.path.isdir("/proc") else []):
        with contextlib.suppress(OSError), open(f"/proc/{name}/stat", "rb") as stat:
            parent = int(stat.read().rpartition(b")")[2].split()[1])
            children.setdefault(parent, []).append(int(name))
    found = children.get(pid, [])
    for each in found:
        found.extend(children.get(each, []))
    return found
