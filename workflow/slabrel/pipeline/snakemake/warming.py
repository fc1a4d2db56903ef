"""Starting the warm worker that a run's jobs are handed to."""

import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from slabrel.pipeline.jobs.entry import WORKER
from slabrel.pipeline.jobs.worker import LISTENER


@contextmanager
def working(command: list[str]) -> Iterator[None]:
    """Jobs that this process starts meanwhile go to a worker, on systems that can fork."""
    import psutil

    if not (hasattr(os, "fork") and hasattr(socket, "send_fds")) or sys.platform == "darwin":
        yield
        return
    with tempfile.TemporaryDirectory(prefix="slabrel-") as private, socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(path := str(Path(private, "worker")))
        except OSError:  # the path is too long for a socket
            yield
            return
        listener.listen(256)
        environment = os.environ | {LISTENER: str(listener.fileno())}
        with subprocess.Popen(
            [*command, "worker"], stdin=subprocess.PIPE, pass_fds=[listener.fileno()], env=environment
        ) as worker:
            listener.close()
            os.environ[WORKER] = path
            try:
                yield
            finally:
                del os.environ[WORKER]
                if not psutil.Process(worker.pid).children():  # it may still be importing
                    worker.kill()
