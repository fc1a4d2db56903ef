"""A process that imports the numerical stack once, and forks for each job. Each job still starts from a clean state."""

import gc
import json
import os
import select
import signal
import socket
import sys
import traceback
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

LISTENER = "SLABREL_LISTENER"  # in the environment: the number of the worker's socket


def _warming() -> Iterator[bool]:
    """Imports in the order of need, a few at each step. The later ones are made while no job is waiting."""
    # ruff: disable[F401, I001]
    from slabrel.pipeline.jobs import command
    from slabrel.pipeline.stages import job

    yield True
    import netCDF4
    import pint  # xarray imports it to make an index

    yield True
    import clarabel
    import meshio
    from slabrel.output import grids

    yield True
    from slabrel.analyses import capacity, lifetime

    yield True
    from scipy import optimize
    from slabrel.failure.sections import shear

    yield True
    import cvxpy

    yield True
    from scipy import interpolate
    from slabrel.output.figures import gallery

    yield True
    from matplotlib.backends import backend_agg
    from slabrel.output.report import page
    # ruff: enable[F401, I001]


def serve() -> int:
    """Until its standard input closes, which it does however the run ends."""
    listener, cold = socket.socket(fileno=int(os.environ.pop(LISTENER))), _warming()
    path, jobs = Path(listener.getsockname()), dict[socket.socket, int]()
    gc.disable()  # imports make little garbage
    warming = next(cold)
    gc.freeze()
    while True:
        ready = select.select([sys.stdin, listener, *jobs], [], [], 0 if warming else 0.1)[0]
        for connection, child in list(jobs.items()):
            ended = connection in ready or sys.stdin in ready
            if ended:
                os.kill(child, signal.SIGKILL)
            if os.waitpid(child, 0 if ended else os.WNOHANG)[0]:
                del jobs[connection]
                connection.close()
        if sys.stdin in ready:
            with suppress(OSError):
                path.unlink()
                path.parent.rmdir()
            os._exit(0)  # unloading the libraries would take a second
        if listener in ready:
            _accept(listener, jobs)
        elif warming and not ready:
            warming = next(cold, False)
            gc.freeze()  # so that the jobs' collections neither walk nor copy these objects


def _accept(listener: socket.socket, jobs: dict[socket.socket, int]) -> None:
    connection = listener.accept()[0]
    streams = socket.recv_fds(connection, 1, 2)[1]
    with connection.makefile("rb") as lines:
        request = lines.readline()
    if not request.endswith(b"\n"):  # its sender was ended
        connection.close()
    elif child := os.fork():
        jobs[connection] = child
    else:
        try:
            for other in (listener, *jobs):
                other.close()
            connection.send(bytes([_work(streams, *json.loads(request))]))
        finally:
            os._exit(0)
    for stream in streams:
        os.close(stream)


def _work(streams: list[int], folder: str, environment: dict[str, str], arguments: list[str]) -> int:
    from slabrel.pipeline.jobs.command import run_command

    for number, stream in enumerate(streams, 1):
        os.dup2(stream, number)
    try:
        gc.set_threshold(20_000)
        gc.enable()
        os.chdir(folder)
        os.environ.update(environment)
        return run_command(arguments)
    except Exception:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
