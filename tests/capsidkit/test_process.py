import os
import subprocess
import sys

import pytest

PRELUDE = """
import signal, sys, time
from capsidkit.__main__ import run

signal.signal(signal.SIGINT, signal.default_int_handler)

def press(*_):
    signal.raise_signal(signal.SIGINT)
"""

WHILE_IMPORTING = """
sys.addaudithook(lambda event, details: event == "import" and details[0] == "cyclopts" and press())
"""

IN_A_CALLBACK_FROM_C = """
import ctypes, capsidkit.cli

def main():
    ctypes.CFUNCTYPE(None)(press)()
    for _ in range(1000):
        time.sleep(0.01)

capsidkit.cli.main = main
"""

TURNED_INTO_AN_ERROR = """
import capsidkit.cli

def main():
    try:
        press()
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None

capsidkit.cli.main = main
"""


def process(scene):
    code = f"{PRELUDE}{scene}\nsys.exit(run())"
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


@pytest.mark.parametrize(
    "scene",
    [WHILE_IMPORTING, IN_A_CALLBACK_FROM_C, TURNED_INTO_AN_ERROR],
    ids=["import", "callback", "error"],
)
def test_ctrl_c_at_an_awkward_moment(scene):
    done = process(scene)
    assert (done.returncode, done.stderr) == (130, "capsidkit: interrupted\n")


def test_a_bug_keeps_its_traceback():
    done = process("import capsidkit.cli; capsidkit.cli.main = lambda: 1 / 0")
    assert (done.returncode, "ZeroDivisionError" in done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [("ascii", "theta0 +/- Foppl... \\u6bbb"), ("cp1252", "theta0 ± Föppl… \\u6bbb")],
)
def test_symbols_that_a_stream_lacks_are_spelled_out(encoding, expected):
    code = (
        "import capsidkit.cli, capsidkit.__main__ as process;"
        f"capsidkit.cli.main = lambda: print({'θ₀ ± Föppl… 殻'!a}); process.run()"
    )
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert printed.decode(encoding).strip() == expected


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize(("redirection", "status"), [(">/dev/full", 2), (">&-", 0)])
def test_output_that_cannot_be_written(redirection, status):
    script = f'PYTHONUNBUFFERED= "$0" -m capsidkit border "" {redirection}'
    done = subprocess.run(["sh", "-c", script, sys.executable], capture_output=True)
    assert done.returncode == status
    assert all(line.startswith(b"capsidkit: ") for line in done.stderr.splitlines())
