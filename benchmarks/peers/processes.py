"""One timed call in a process of its own, under caps on time and memory.

The process is forked from one that has imported every tool, so no time includes an import.
"""

import contextlib
import os
import resource
import signal
import statistics
import sys
import time
from multiprocessing import get_context
from typing import NamedTuple

import psutil

POLL_SECONDS = 0.05
# One run of less is too noisy to go by.
SHORT_SECONDS, SHORT_RUNS = 0.2, 3


class Caps(NamedTuple):
    seconds: float
    mebibytes: float


class Outcome(NamedTuple):
    status: str  # "done", or a word for what went wrong.
    answer: object = None
    seconds: float | None = None
    mebibytes: float | None = None  # The peak, with all that the process was forked with.
    busy: float | None = None  # The seconds of all its threads and programs on a core.


class GaveUp(Exception):
    """A tool has stopped by itself. The argument is the word for it."""


def measure(call, caps, warm_up=None):
    """Time ``call()``; a short one gets the median of several processes."""
    outcomes = [_run_once(call, caps, warm_up)]
    while outcomes[-1].status == "done" and outcomes[0].seconds < SHORT_SECONDS:
        if len(outcomes) == SHORT_RUNS:
            return outcomes[0]._replace(seconds=statistics.median(o.seconds for o in outcomes))
        outcomes.append(_run_once(call, caps, warm_up))
    return outcomes[-1]


def _run_once(call, caps, warm_up):
    context = get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(call, warm_up, caps, sender))
    child.start()
    sender.close()
    try:
        receiver.recv()
        deadline, allowed = time.perf_counter() + caps.seconds, caps.mebibytes + _held(os.getpid())
        while not receiver.poll(min(POLL_SECONDS, caps.seconds)):
            if time.perf_counter() > deadline:
                return Outcome("time")
            if _held(child.pid, with_children=True) > allowed:
                return Outcome("memory")
        outcome = receiver.recv()
        return Outcome("time") if (outcome.seconds or 0) > caps.seconds else outcome
    except EOFError:
        return Outcome("crash")
    finally:
        # The group holds the programs that a tool has started, such as ProbLog's dsharp.
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
        child.kill()
        child.join()


def _serve(call, warm_up, caps, sender):
    os.setsid()
    signal.alarm(int(min(caps.seconds, 3600)) + 30)  # In case the parent is killed.
    silence = os.open(os.devnull, os.O_WRONLY)
    for stream in (1, 2):
        os.dup2(silence, stream)
    if warm_up:
        warm_up()
    sender.send("ready")
    start, busy = time.perf_counter(), _busy()
    try:
        answer = call()
    except GaveUp as error:
        return sender.send(Outcome(error.args[0]))
    except MemoryError:
        return sender.send(Outcome("memory"))
    seconds = time.perf_counter() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    mebibytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
    return sender.send(Outcome("done", answer, seconds, mebibytes, _busy() - busy))


def _busy():
    return time.process_time() + sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def _held(pid, with_children=False):
    """Return the resident MiB of a process."""
    try:
        process = psutil.Process(pid)
        family = [process, *(process.children(recursive=True) if with_children else ())]
        return sum(member.memory_info().rss for member in family) / 2**20
    except psutil.NoSuchProcess:
        return 0
