"""The size of a run's page, and the time that headless Chromium takes to open it."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from statistics import median

from analysis import replay_run, viewer_html
from benchmarks.report import Row, cpu_seconds, print_rows
from growth import Parameters, grow

_BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


def chromium_path() -> str | None:
    """The browser on PATH, if there is one."""
    return next(filter(None, map(shutil.which, _BROWSERS)), None)


def measure(triangles: int = 500) -> Iterator[Row]:
    """Time the page of the first closed run with at least this many triangles."""
    parameters = Parameters(theta0_deg=16 * (228 / triangles) ** 0.55, lf=0.45)
    runs = (grow(parameters, 0, run) for run in count())
    state = next(run for run in runs if run.outcome == "closed" and run.triangles >= triangles)
    viewer_html(replay_run(state.history[:20]))  # loads kernels and colour maps
    seconds, page = cpu_seconds(lambda: viewer_html(replay_run(state, parameters)))
    name = f"the page of a run of {state.triangles} triangles"
    yield Row(f"replaying and writing {name}", seconds, "s")
    yield Row(f"size of {name}", len(page.encode()) / 1e6, "MB")
    if browser := chromium_path():
        yield Row(f"opening {name} in Chromium, by the clock", _opening_seconds(browser, page), "s")


def _opening_seconds(browser: str, html: str) -> float:
    """From the request to the first drawn shell. CPU time would miss the browser's processes."""
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "run.html")
        path.write_text(html, encoding="utf-8")
        chromium, times = playwright.chromium.launch(executable_path=browser), []
        for _ in range(5):
            page = chromium.new_page()
            start = time.perf_counter()
            page.goto(path.as_uri())
            page.wait_for_selector("canvas[data-step]")
            times.append(time.perf_counter() - start)
            page.close()
        return median(times)


if __name__ == "__main__":
    print_rows(measure())
