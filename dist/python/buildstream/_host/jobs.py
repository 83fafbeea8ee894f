"""Runs jobs on threads, and ends those that are cancelled or hang."""

import contextlib
import faulthandler
import os
import queue
import sys
import threading
import time
import traceback
from collections.abc import Callable, Mapping

from . import engine, failures, programs
from .engine import Job

WATCH_SECONDS = 0.25


class Jobs:
    """The open jobs. The many quick requests of a load queue for one thread, and every other job has its own."""

    def __init__(self, handlers: Mapping[str, Callable[..., object]]) -> None:
        self.handlers = handlers
        self.open: dict[int, Job] = {}
        self.queued: queue.SimpleQueue[Job] = queue.SimpleQueue()
        self.watchdog_lock = threading.Lock()
        # The caller runs `work_queue`. If a job hangs there, a new thread takes over.
        self.queue_thread = threading.current_thread()
        _start_thread(self.watch)

    def start(self, job: Job, *, is_queued: bool) -> None:
        self.open[job.id] = job
        if len(self.open) == 1:
            self.restart_watchdog()
        if is_queued:
            self.queued.put(job)
        else:
            _start_thread(lambda: self.run(job))

    def cancel(self, job_id: int) -> None:
        job = self.open.pop(job_id, None)
        if job:
            self.interrupt(job)

    def work_queue(self) -> None:
        while True:
            job = self.queued.get()
            self.run(job)
            if threading.current_thread() is not self.queue_thread:
                return

    def run(self, job: Job) -> None:
        job.last_active = time.monotonic()
        job.thread = threading.current_thread()
        engine.assign(job.thread, job)
        if job.is_interrupted:
            return
        try:
            self.answer(job, {"result": self.handlers[job.method](**job.params)})
        except BaseException as error:
            if not job.is_interrupted:
                self.answer(job, {"failure": failures.of_exception(error)})

    def answer(self, job: Job, outcome: engine.Message) -> None:
        if job.id in self.open:
            engine.log_program_output(job)
            engine.send({"job": job.id, **outcome})
            self.open.pop(job.id, None)

    def interrupt(self, job: Job) -> None:
        """Stops a job and its programs. A thread cannot be killed, so it gets `Cancelled` at its next statement.

        This method does not wait for the thread to end.
        """
        import ctypes

        job.is_interrupted = True
        for program in job.programs:
            if program.returncode is None:
                programs.kill([*programs.descendants_of(program.pid), program.pid])
        if job.thread and job.thread.ident:
            if job.thread is self.queue_thread:
                self.queue_thread = _start_thread(self.work_queue)
            thread_id = ctypes.c_ulong(job.thread.ident)
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread_id, ctypes.py_object(engine.Cancelled))

    def watch(self) -> None:
        while True:
            running = [job for job in list(self.open.values()) if job.thread and not job.open_calls]
            for job in running:
                if _is_stalled(job):
                    self.report_stall(job)
            self.restart_watchdog()
            time.sleep(WATCH_SECONDS)

    def restart_watchdog(self) -> None:
        """Restarts the timer after which Python's fault handler prints every stack and ends the process.

        Code that lets no other thread run, such as a regular expression, also stops `watch`. The fault handler runs
        even then.
        """
        with self.watchdog_lock:
            limits = [job.stall_seconds for job in list(self.open.values())]
            if limits:
                faulthandler.dump_traceback_later(max(limits) + 4 * WATCH_SECONDS, exit=True, file=2)
            else:
                faulthandler.cancel_dump_traceback_later()

    def report_stall(self, job: Job) -> None:
        frame = sys._current_frames().get(job.thread.ident or 0) if job.thread else None
        self.answer(job, {"failure": failures.of_stall(job.stall_seconds, traceback.extract_stack(frame))})
        self.interrupt(job)


def _is_stalled(job: Job) -> bool:
    """True if the job has shown no progress for too long.

    A download can be silent for long, so a file that changes in the work folder counts as progress too.
    """
    if time.monotonic() - job.last_active < job.stall_seconds:
        return False
    job.last_active = max(job.last_active, time.monotonic() - _seconds_since_last_write())
    return time.monotonic() - job.last_active >= job.stall_seconds


def _seconds_since_last_write() -> float:
    newest = 0.0
    for folder, _, names in os.walk(engine.work_folder()) if engine.work_folder.cache_info().currsize else []:
        for name in [".", *names]:
            with contextlib.suppress(OSError):
                newest = max(newest, os.lstat(os.path.join(folder, name)).st_ctime)
    return time.time() - newest


def _start_thread(work: Callable[[], None]) -> threading.Thread:
    def run() -> None:
        with contextlib.suppress(engine.Cancelled):
            work()

    thread = threading.Thread(target=run, daemon=True)
    thread.start()
    return thread
