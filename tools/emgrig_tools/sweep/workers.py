"""Spreading measurements over local processes or a Dask cluster. Both survive the loss of a worker."""

import contextlib
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any

from emgrig import Channel, SetupError, Timing
from emgrig.board.board_file import BoardSource
from emgrig.extras import require
from emgrig_tools.common.progress import say
from emgrig_tools.sweep.measure import GATE_DRIVE, Drive, Measurement, measure

CONNECTING_S, FETCHING_S, POLLING_S = 15, 5, 0.05
ATTEMPTS_ALONE = 2


@dataclass(frozen=True)
class Job:
    key: str
    image: bytes
    suffix: str
    channel: Channel
    gain: float | None
    chip: str | None
    drive: Drive = GATE_DRIVE
    allow: tuple[str, ...] = ()
    board: BoardSource = None
    is_strict: bool = False
    timing: Timing | None = None

    @property
    def setup(
        self,
    ) -> tuple[
        bytes, str, float | None, str | None, Drive, tuple[str, ...], BoardSource, bool, Timing | None
    ]:
        """The arguments of `measure` after the recording, which a cluster gets only once."""
        return (
            self.image,
            self.suffix,
            self.gain,
            self.chip,
            self.drive,
            self.allow,
            self.board,
            self.is_strict,
            self.timing,
        )


Outcomes = Generator[tuple[Job, Measurement | None], None, None]
"""In the order in which they finish. None means that the job kept killing its worker."""


def run_locally(jobs: Sequence[Job], processes: int) -> Outcomes:
    waiting = deque(jobs)
    while waiting:
        # Nobody knows which of the jobs in flight killed the worker, so each gets another go alone.
        for suspect in (yield from _until_a_worker_dies(waiting, processes)):
            for _ in range(ATTEMPTS_ALONE):
                if not (yield from _until_a_worker_dies(deque([suspect]), 1)):
                    break
            else:
                yield suspect, None


def _start_worker() -> None:
    """Ctrl-C is the sweep's to handle. If the sweep is killed, a pool's worker would wait for ever."""

    def end_with_the_sweep() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_the_sweep, daemon=True).start()


def _until_a_worker_dies(
    waiting: deque[Job], processes: int
) -> Generator[tuple[Job, Measurement], None, list[Job]]:
    """Returns the jobs that were lost."""
    others = set(multiprocessing.active_children())
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, context, _start_worker)
    running: dict[Future[Measurement], Job] = {}
    try:
        while waiting or running:
            while waiting and len(running) < processes:
                job = waiting[0]
                running[pool.submit(measure, job.channel, *job.setup)] = job
                waiting.popleft()
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                measurement = future.result()
                yield running.pop(future), measurement
    except BrokenProcessPool:
        say("A worker was lost. Its runs are repeated.")
    finally:
        for worker in set(multiprocessing.active_children()) - others if running else ():
            worker.kill()
        pool.shutdown(cancel_futures=True)
    return list(running.values())


def run_on_cluster(jobs: Sequence[Job], scheduler: str) -> Outcomes:
    distributed = require("distributed", "cluster", "A sweep with --scheduler")
    try:
        client = distributed.Client(scheduler, timeout=CONNECTING_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise SetupError(
            f"Cannot reach a Dask scheduler at {scheduler} ({error}). Start one, or leave --scheduler out."
        ) from error
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        if not client.nthreads():
            say(f"The cluster at {scheduler} has no workers yet. Waiting for one.")
        # Tasks, not scattered data: the scheduler can then give a recording to a lost worker's successor.
        channels = {id(job.channel): job.channel for job in jobs}
        sent = {key: client.submit(_same, channel, pure=False) for key, channel in channels.items()}
        running = {client.submit(measure, sent[id(job.channel)], *job.setup, pure=False): job for job in jobs}
        # Polled, since a finished result is lost again if its worker dies before it has been fetched.
        while running:
            time.sleep(POLLING_S)
            for future in [future for future in running if future.done()]:
                with contextlib.suppress(TimeoutError):
                    measurement = _result(future, distributed, scheduler)
                    yield running.pop(future), measurement


def _same(channel: Channel) -> Channel:
    return channel


def _result(future: Any, distributed: Any, scheduler: str) -> Measurement | None:
    try:
        measurement: Measurement = future.result(timeout=FETCHING_S)
    except distributed.KilledWorker:
        return None
    except TimeoutError:
        raise
    except (CancelledError, ImportError, RuntimeError, OSError) as error:
        raise SetupError(
            f"The cluster at {scheduler} failed ({error!r}). Its scheduler and workers need this version of "
            "emgrig. The same command goes on from here."
        ) from error
    return measurement
