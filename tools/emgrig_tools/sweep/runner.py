"""A whole sweep, from the grid to its results."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

import numpy as np

from emgrig import Channel
from emgrig.board.board_file import NO_BOARD, BoardSource, open_board_file, read_board
from emgrig.chip.parts import find_part
from emgrig.engines.timing import TimingSource, choose_timing
from emgrig.run.conduct import read_allowances
from emgrig.signals.front_end import to_pin
from emgrig_tools.common.progress import say, track
from emgrig_tools.sweep.grid import Build, Grid, make_builds
from emgrig_tools.sweep.journal import Journal
from emgrig_tools.sweep.measure import GATE_DRIVE, Drive, Measurement
from emgrig_tools.sweep.results import Result, combined, mark_best
from emgrig_tools.sweep.workers import Job, run_locally, run_on_cluster

KILLED_WORKERS = Measurement("Every worker that tried this run died. It may need more memory.")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def sweep(
    firmwares: Sequence[str],
    grid: Grid,
    recordings: Mapping[str, Channel],
    folder: Path,
    *,
    gain: float | None = None,
    chip: str | None = None,
    drive: Drive = GATE_DRIVE,
    allow: Sequence[str] = (),
    board: BoardSource = None,
    strict: bool = False,
    timing: TimingSource = None,
    processes: int | None = None,
    scheduler: str | None = None,
) -> list[Result]:
    """Every build on every recording. Runs that `folder` has a journal of are not repeated."""
    chip, processes = chip and find_part(chip).name, processes or usable_cores()
    allowed = tuple(sorted(read_allowances(allow)))
    if board_file := open_board_file(board):  # A worker may not see the file.
        read_board(board_file, chip)
    board = board_file or (None if board is None else NO_BOARD)
    for name, channel in recordings.items():
        for note in to_pin(channel, gain).notes:  # Refuses an unusable recording before any work.
            say(f"{name}: {note}")
        if not channel.labels:
            say(f"{name} has no labels, so it gives cycles and power only.")
    figures = choose_timing(timing)
    builds = make_builds(firmwares, grid, processes)
    journal = Journal(folder / "journal.jsonl")
    terms = (board_file.text if board_file else board, strict) if board or strict else ()
    digests = {
        name: _digest(channel, gain, chip, drive, allowed, figures, *terms)
        for name, channel in recordings.items()
    }

    def key(build: Build, recording: str) -> str:
        return hashlib.sha256(build.image + digests[recording]).hexdigest()[:32]

    jobs = {
        key(build, name): Job(
            key(build, name),
            build.image,
            build.suffix,
            channel,
            gain,
            chip,
            drive,
            allowed,
            board,
            strict,
            figures,
        )
        for name, channel in recordings.items()
        for build in builds
        if not build.refusal
    }
    to_do = [job for job in jobs.values() if job.key not in journal.done]
    if len(to_do) < len(jobs):
        say(f"{len(jobs) - len(to_do)} of {len(jobs)} runs were done before.")
    if to_do:
        _work(to_do, journal, processes, scheduler)

    def result(build: Build) -> Result:
        missing = Measurement(build.refusal) if build.refusal else KILLED_WORKERS
        parts = {name: journal.done.get(key(build, name), missing) for name in recordings}
        return Result(build, parts, combined(list(parts.values())))

    return mark_best([result(build) for build in builds])


def _work(jobs: Sequence[Job], journal: Journal, processes: int, scheduler: str | None) -> None:
    outcomes = run_on_cluster(jobs, scheduler) if scheduler else run_locally(jobs, min(processes, len(jobs)))
    with closing(outcomes):
        for done in track(range(1, len(jobs) + 1), f"Making {len(jobs)} run(s)"):
            job, measurement = next(outcomes)
            if measurement is not None:
                journal.add(job.key, measurement)
            if done * 10 // len(jobs) > (done - 1) * 10 // len(jobs) and done < len(jobs):
                say(f"{done} of {len(jobs)} runs")


def _digest(
    channel: Channel,
    gain: float | None,
    chip: str | None,
    drive: Drive,
    allowed: Sequence[str],
    *terms: object,
) -> bytes:
    """Of all that a run depends on, besides its image."""
    facts = (
        version("emgrig"),
        gain,
        chip,
        drive,
        allowed,
        channel.rate_hz,
        channel.unit,
        channel.nominal_gain,
        channel.labels,
        *terms,
    )
    digest = hashlib.sha256(repr(facts).encode())
    digest.update(np.ascontiguousarray(channel.samples).data)
    return digest.digest()
