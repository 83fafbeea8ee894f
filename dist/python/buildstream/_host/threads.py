"""Assigns the threads that a plugin starts to the plugin's job, so that they can log and call the engine too."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from . import engine


def attach_threads_to_jobs() -> None:
    start, submit = threading.Thread.start, ThreadPoolExecutor.submit

    def start_in_job(thread: threading.Thread) -> None:
        engine.assign(thread, engine.current_job())
        start(thread)

    def submit_in_job(pool: ThreadPoolExecutor, work: Callable[..., Any], /, *args: Any, **named: Any) -> Future[Any]:
        """Assigns the job for each task, because a pool may outlive the job that started its threads."""
        job = engine.current_job()

        def run() -> Any:
            engine.assign(threading.current_thread(), job)
            return work(*args, **named)

        return submit(pool, run)

    threading.Thread.start = start_in_job  # type: ignore[assignment,method-assign]
    ThreadPoolExecutor.submit = submit_in_job  # type: ignore[assignment,method-assign]
