import json
import re
import shutil
from pathlib import Path

import pytest

from analysis._study.folder import read_results
from analysis.reproduce import ensembles, reproduce, runner
from analysis.reproduce.presets import PRESETS, Preset
from analysis.reproduce.sheet import limiting_threshold, measure_sheet
from borderalg import InputError
from capsidkit.cli import reproduce as command
from growth import read_runs
from tests.analysis.faults import Stop, planted_crash, stop_at_first_runs

TINY = Preset("tiny", (0, 0, 0, 0, 0, 14), 14, 2, (4, 6, 8), 13.0)
FIXTURE = Path(__file__).parents[1] / "fixtures" / "reproduction_v1.json"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduction")
    return folder, reproduce(folder, TINY, workers=1)


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr("analysis._study.page.save_figure", lambda *_, **__: None)


def verdicts(data):
    return {c.statement: c.verdict for s in runner.SECTIONS for c in s.claims(data[s.stage])}


def test_the_full_preset_is_the_papers_study():
    full = PRESETS["full"]
    points = [point for tier, _ in full.tiers() for point in tier]
    assert full.total_runs == 134_352
    assert len(set(points)) == len(points)
    for theta in 7, 36:
        assert len({point.lf for point in points if point.theta0_deg == theta}) == 4
    assert {point.sigma_deg for point in points} == {8, 12, 16, 20}


def test_a_sheet_buckles_near_154():
    data = measure_sheet(Preset("sheets", (), 0, 0, (10, 15, 20), 1), 0)
    assert data["unconverged"] == 0
    assert limiting_threshold(data).value == pytest.approx(154, rel=0.1)


def test_the_page_shows_every_figure_and_claim(finished):
    folder, claims = finished
    page = (folder / "reproduction.md").read_text(encoding="utf-8")
    images = re.findall(r"\]\((images/.*)\)", page)
    assert len(images) == len(runner.SECTIONS)
    assert all((folder / image).read_bytes().startswith(b"\x89PNG") for image in images)
    assert all(f"{claim.measured} | **{claim.verdict}**" in page for claim in claims)
    assert str(folder) not in page


def test_the_numbers_are_those_of_the_runs(finished):
    points = read_results(finished[0] / "reproduction.json")["data"]["ensembles"]
    runs = read_runs(finished[0] / "sweeps" / "tier-0").to_pandas()
    assert len(runs) == TINY.total_runs == sum(point["runs"] for point in points)
    keys = ["theta0", "lf", "gamma", "sigma"]
    radii = runs[runs.outcome == "closed"].groupby(keys).radius
    for point in points:
        sample = radii.get_group(tuple(point[key] for key in keys))
        assert point["radius"] == pytest.approx([sample.mean(), sample.sem()])


def test_verdicts_follow_the_data(finished):
    data = read_results(finished[0] / "reproduction.json")["data"]
    before = verdicts(data)
    assert before["Success falls exponentially with size."] == "undecided"
    data["sheet"]["onset"] = [1.0, 1.01]
    data["ipr"]["capsids"][0]["ipr"][-1] = 15
    data["deterministic"]["runs"][0] |= {"triangles": 140, "point_group": "I"}
    assert dict(verdicts(data).items() - before.items()) == {
        "The transition is of first order.": "holds",
        "The ratio tends to 12 as ℓf → 0.": "fails",
        "It gives no icosahedral capsid above T = 4.": "fails",
    }


@pytest.mark.usefixtures("undrawn")
def test_a_crash_is_reported_and_an_interrupted_run_resumes(finished, tmp_path):
    with pytest.raises(Stop):
        reproduce(tmp_path, TINY, workers=1, progress=stop_at_first_runs)
    with planted_crash(run=3, theta0_deg=36):
        reproduce(tmp_path, TINY, workers=1)
    page = (tmp_path / "reproduction.md").read_text(encoding="utf-8")
    assert "| runs that crashed | 4: run 3 at θ₀ = 36°" in page
    assert "ZeroDivisionError: planted" in page
    assert reproduce(tmp_path, TINY, workers=2) == finished[1]
    assert "| runs that crashed | 0 |" in (tmp_path / "reproduction.md").read_text(encoding="utf-8")


def test_a_stored_reproduction_is_redrawn_without_growing(cli, tmp_path, monkeypatch):
    shutil.copy(FIXTURE, tmp_path / "reproduction.json")
    monkeypatch.setattr(ensembles, "sweep", None)
    for module in runner, command:
        monkeypatch.setattr(module, "PRESETS", {"quick": TINY})
    result = cli("reproduce", "--out", tmp_path, "--json")
    assert result.records == read_results(tmp_path / "reproduction.json")["claims"]
    assert {record["verdict"] for record in result.records} == {"holds", "fails", "undecided"}


def test_a_folder_with_other_settings_is_refused(finished):
    for preset, seed in ("quick", 0), (TINY, 1):
        with pytest.raises(InputError, match=r"preset tiny.*seed 0"):
            reproduce(finished[0], preset, seed=seed)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("notes.txt", "mine", "not empty"),
        ("reproduction.json", "{", "damaged"),
        ("reproduction.json", "[]", "damaged"),
        (
            "reproduction.json",
            json.dumps({"format": "capsidkit.reproduction", "version": 2}),
            "version 2",
        ),
    ],
)
def test_a_foreign_folder_is_left_alone(cli, tmp_path, name, content, cause):
    (tmp_path / name).write_text(content)
    result = cli("reproduce", "--out", tmp_path)
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert cause in result.err
    assert [path.read_text() for path in tmp_path.iterdir()] == [content]


@pytest.mark.parametrize("flags", [["--preset", "huge"], ["--workers", "0"], ["--seed", "-1"]])
def test_bad_flags_make_no_folder(cli, tmp_path, flags):
    assert cli("reproduce", "--out", tmp_path / "new", *flags).status == 2
    assert not (tmp_path / "new").exists()
