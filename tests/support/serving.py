"""A Server in a thread."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from emgrig import Board
from emgrig.serve.server import Server


@contextmanager
def serving(firmware, uart, gdb=None, engine="builtin", duration_s=None, speed=math.inf, **options):
    """Yields the future of its `run`. It closes the ports."""
    with Board(firmware, engine, profile="off") as board, closing(uart), ThreadPoolExecutor(1) as pool:
        server = Server(board, uart, gdb, speed=speed, **options)
        running = pool.submit(server.run, duration_s)
        try:
            yield running
        finally:
            server.stop()
            running.exception(timeout=60)
            if gdb:
                gdb.close()
