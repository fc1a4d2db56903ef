"""Starts one job: in a copy of the run's warm worker if there is one, or else here.

It is run as a file, and imports nothing heavy, since on a workstation it only hands its arguments on.
"""

import gc
import json
import os
import signal
import socket
import sys

WORKER = "SLABREL_WORKER"  # in the environment: the worker's socket
# One thread each: jobs run side by side, and the results then do not depend on the machine's cores.
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def _handed_on(arguments: list[str]) -> int | None:
    """The job's exit status, or None if there is no worker. The job ends when this process does."""
    if WORKER not in os.environ:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(os.environ[WORKER])
            socket.send_fds(connection, [b"."], [1, 2])
            connection.sendall(json.dumps([os.getcwd(), os.environ | ONE_THREAD, arguments]).encode() + b"\n")
        except OSError:
            return None
        try:
            status = connection.recv(1)
        except (OSError, KeyboardInterrupt):
            return 1
    if not status:
        print("the job was ended from outside, perhaps for want of memory", file=sys.stderr)
    return status[0] if status else 1


def main(arguments: list[str]) -> int:
    if arguments != ["worker"] and (status := _handed_on(arguments)) is not None:
        return status
    os.environ.update(ONE_THREAD)
    beside = os.path.abspath(os.path.join(__file__, *[os.pardir] * 4))
    if not beside.endswith("-packages"):  # this copy of the package, whichever is installed
        sys.path.insert(0, beside)
    if arguments == ["worker"]:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        from slabrel.pipeline.jobs.worker import serve

        return serve()
    gc.disable()  # imports make little garbage
    from slabrel.pipeline.jobs.command import run_command

    gc.freeze()
    gc.set_threshold(20_000)
    gc.enable()
    status = run_command(arguments)
    gc.freeze()  # or ending would walk through every object
    return status


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
