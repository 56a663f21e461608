"""Scripts run as a user would run them, for the tests that kill or interrupt."""

import contextlib
import os
import signal
import subprocess
import sys
import time

import psutil


@contextlib.contextmanager
def python_job(*arguments, **options):
    """Python in a process group of its own, as a shell's job is; none of it outlives the block."""
    with subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        process_group=0,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        **options,
    ) as job:
        try:
            yield job
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)


def wait_until(condition, seconds=240):
    """The first true value of `condition`. The limit is for a hang, and allows for compiling."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.02)
    return value


def has_ended(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
