"""What a run prints, and a run on a system without POSIX."""

import os
import pty
import re
import shlex
import signal
import subprocess
import sys
import time

import pytest
from studies import limit_state, random, saved, strip

STUDY = limit_state("R - 6", R=random("normal", 10, 1)) | {"analysis": {"target_beta": 3}}
MAIN = [sys.executable, "-c", "from slabrel.cli import main; raise SystemExit(main())"]
# Windows has none of these, and cannot sync a file that is open for reading.
NO_POSIX = """
import fcntl, os, socket, subprocess, sys
flags, sync = fcntl.fcntl, os.fsync
def fsync(number):
    if flags(number, 3) & 3 == 0:
        raise OSError(9, "Bad file descriptor")
    sync(number)
os.fsync, sys.modules["fcntl"] = fsync, None
del os.fork, os.symlink, socket.send_fds
"""
FULL_DISK = """
import pathlib
write = pathlib.Path.write_bytes
def write_bytes(path, content):
    if bytes(content[1:4]) == b"HDF":
        raise OSError(28, "No space left on device", str(path))
    return write(path, content)
pathlib.Path.write_bytes = write_bytes
"""


def slabrel(folder, *arguments, status=0, setup=None, **environment):
    if setup:
        (folder / "site").mkdir(exist_ok=True)
        (folder / "site/sitecustomize.py").write_text(setup)
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, [str(folder / "site"), os.getenv("PYTHONPATH")]))
    done = subprocess.run([*MAIN, *arguments], cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return (done.stdout + done.stderr).splitlines()


@pytest.fixture
def folder(tmp_path):
    return saved(STUDY, tmp_path / "a.yaml").parent


def test_without_posix_or_a_home_a_run_prints_its_stages_and_hints_that_work(folder):
    lines = slabrel(folder, "run", setup=NO_POSIX, HOME=str(folder / "a.yaml"), XDG_CACHE_HOME="")
    assert sorted(line.split()[1] for line in lines[:4]) == ["figures", "limit_states", "report", "summary"]
    assert lines[-2].startswith("  Meets the target") and lines[-1].endswith("results/a/report.html")
    assert slabrel(folder, "run") == lines[4:]
    hint = slabrel(folder, "archive", "--file", "my bridge.zip", setup=NO_POSIX)[-1]
    assert "match their checksums" in slabrel(folder, *shlex.split(hint)[1:], "--checksums-only")[0]
    assert not [path for path in (folder / "results/a").rglob("*") if re.search(r'[<>:"|?*\\]|[. ]$', path.name)]


def test_a_mistake_prints_its_message_alone(folder):
    saved(STUDY | {"titel": "A"}, folder / "a.yaml")
    (line,) = slabrel(folder, "run", status=2)
    assert line.startswith("a.yaml, line") and "did you mean 'title'" in line


def test_a_full_disk_ends_with_one_line(folder):
    (line,) = slabrel(folder, "run", status=1, setup=FULL_DISK)
    assert "is full" in line


def test_a_terminal_gets_a_bar_and_ctrl_c_one_line(tmp_path):
    saved(strip(analysis={"mesh_size": 0.08, "facets": 32}), tmp_path / "slow.yaml")
    ours, theirs = pty.openpty()
    options = {"stdout": theirs, "stderr": subprocess.PIPE, "env": os.environ | {"TERM": "xterm", "COLUMNS": "80"}}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # a background job ignores Ctrl-C
    process = subprocess.Popen([*MAIN, "run"], cwd=tmp_path, text=True, start_new_session=True, **options)
    os.close(theirs)
    shown = b""
    while b"capacity" not in shown and b"rating" not in shown:
        shown += os.read(ours, 4096)
    time.sleep(0.5)
    os.killpg(process.pid, signal.SIGINT)
    (line,) = process.communicate(timeout=60)[1].splitlines()
    os.close(ours)
    assert line.startswith("Interrupted.") and process.returncode == 130
    assert re.search(rb"slow.*\d/12", shown)
