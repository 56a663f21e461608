"""The kernel cache, tried on a small package in processes of its own."""

import os
import subprocess
import sys

CALLEE = "from borderalg._jit import inline\n@inline\ndef offset():\n    return {}\n"
CALLER = (
    "from borderalg._jit import kernel\nfrom analysis.callee import offset\n"
    "@kernel\ndef shifted(x):\n    return x + offset()\n"
)


def package(folder):
    # Named like one of ours, since only our packages are fingerprinted.
    (folder / "analysis").mkdir()
    for name, text in {"__init__": "", "caller": CALLER, "callee": CALLEE.format(1)}.items():
        (folder / "analysis" / f"{name}.py").write_text(text)
    return folder / "analysis"


def run(folder, meanwhile="pass", **environment):
    code = f"from analysis.caller import shifted; {meanwhile}; print(shifted(10))"
    inherited = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    done = subprocess.run(
        [sys.executable, "-B", "-c", code],
        cwd=folder,
        env=inherited | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return int(done.stdout), "compiling" in done.stderr


def test_a_kernel_is_cached_until_a_callee_in_another_file_changes(tmp_path):
    source = package(tmp_path)
    assert run(tmp_path) == (11, True)
    assert run(tmp_path) == (11, False)
    (source / "callee.py").write_text(CALLEE.format(2))
    assert run(tmp_path) == (12, True)
    for stored in source.glob("__pycache__/*.nbc"):
        stored.write_bytes(b"damaged")
    assert run(tmp_path) == (12, True)


def test_a_process_that_outlives_an_upgrade_leaves_no_stale_kernel(tmp_path):
    package(tmp_path)
    upgrade = f"print({CALLEE.format(2)!r}, file=open('analysis/callee.py', 'w'), flush=True)"
    assert run(tmp_path, upgrade) == (11, True)
    assert run(tmp_path) == (12, True)


def test_kernels_run_where_no_folder_can_hold_a_cache(tmp_path):
    # A file in the folder's place stops even a user whom permissions do not bind.
    blocked = package(tmp_path) / "__pycache__"
    blocked.write_text("")
    assert run(tmp_path, HOME=str(blocked), XDG_CACHE_HOME=str(blocked)) == (11, True)


def test_ctrl_c_reaches_into_a_compiled_loop():
    code = """if True:
        import signal, numba
        from borderalg._jit import check_interrupt, hot

        @hot
        def spin():
            while True:
                check_interrupt()

        outer = numba.njit("void()")(lambda: spin())
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            signal.setitimer(signal.ITIMER_REAL, 0.2)
            outer()
        except KeyboardInterrupt:
            print("interrupted")"""
    assert subprocess.check_output([sys.executable, "-c", code], timeout=300) == b"interrupted\n"
