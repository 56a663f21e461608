import json
import math
import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from analysis._study import page
from analysis._study.folder import read_results
from analysis.questions import answer_questions, ensembles, plan, runner
from analysis.questions._summaries import Z, where
from analysis.questions.cones import SMALLEST_CONE, built_cone
from analysis.questions.melt_back import symmetry_gain
from analysis.questions.plan import MATCHED_WELLS_DEG, PRESETS, Ensemble, Preset
from borderalg import InputError
from capsidkit.cli import questions as command
from geometry import Shell, caspar_klug, dihedral_angles_deg, embed, point_group
from geometry.energy import Hamiltonian, relax
from growth import Parameters, grow, read_runs
from tests.analysis.faults import Stop, planted_crash, stop_at_first_runs

FULL = PRESETS["full"]
FIXTURE = Path(__file__).parents[1] / "fixtures" / "questions_v1.json"


class Tiny(Preset):
    """The first two ensembles of each question, with small capsids."""

    def ensembles(self):
        planned = FULL.ensembles()
        return [
            Ensemble(question, replace(point, theta0_deg=point.theta0_deg + 8), self.runs)
            for section in runner.SECTIONS
            for question, point, _ in [e for e in planned if e.question == section.stage][:2]
        ]


TINY = Tiny("tiny", 3)


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("questions")
    return folder, answer_questions(folder, TINY, workers=1)


@pytest.fixture
def undrawn(monkeypatch):
    sections = [section._replace(draw=lambda points: None) for section in runner.SECTIONS]
    monkeypatch.setattr(runner, "SECTIONS", sections)
    monkeypatch.setattr(page, "save_figure", lambda *_, **__: None)


def made_up(question, closed, **capsid):
    """The full plan's points, where `closed(point)` of 400 runs gave a capsid like this one."""
    points = []
    for ensemble in FULL.ensembles():
        if ensemble.question == question:
            point = ensemble.point.as_record()
            alike = {"triangles": 240, "steps": 240, "shape": "sphere", "point_group": "C1"}
            alike |= {key: value(point) for key, value in capsid.items()}
            count = round(closed(point))
            capsids = [alike | {"asphericity": 1e-3 * (1 + run % 2)} for run in range(count)]
            points.append(
                point | {"runs": 400, "closed": count, "capsids": capsids, "outcomes": {}}
            )
    return points


def verdicts(question, points):
    [section] = [each for each in runner.SECTIONS if each.stage == question]
    return [claim.verdict for claim in section.claims(points)]


def test_ensembles_have_names_of_their_own():
    planned = FULL.ensembles()
    assert len({each.name for each in planned}) == len(planned)
    assert [each.point for each in PRESETS["quick"].ensembles()] == [each.point for each in planned]


@pytest.mark.parametrize("question", ["look-ahead", "melt-back", "cones"])
def test_every_point_has_the_papers_model_beside_it(question):
    points = {each.point for each in FULL.ensembles() if each.question == question}
    off = {"look_ahead": False, "binding_energy": None, "envelope": None, "pool": None}
    assert {replace(point, **off, pool_order=1) for point in points} < points


@pytest.mark.parametrize("lf", MATCHED_WELLS_DEG)
@pytest.mark.parametrize("lattice", [(2, 1), (3, 0)])
def test_a_matched_pair_is_near_the_angles_of_t7_and_t9(lattice, lf):
    topology = caspar_klug(*lattice)
    relaxed = relax(Hamiltonian(15, lf), embed(topology).positions, topology)
    angles = dihedral_angles_deg(Shell(topology, relaxed.positions))

    def misfit(pair):
        return np.sqrt(np.mean(np.min((angles[:, None] - pair) ** 2, axis=1)))

    grid = [(first, second) for first in plan.FIRST_WELLS_DEG for second in plan.SECOND_WELLS_DEG]
    assert min(grid, key=misfit) in MATCHED_WELLS_DEG[lf]


def test_a_cone_of_the_smallest_size_would_be_seen():
    cone = built_cone()
    assert cone["shape"] == "cone"
    assert cone["triangles"] == pytest.approx(SMALLEST_CONE, rel=0.1)


@pytest.mark.parametrize("gain", [0, 0.15])
def test_the_gain_in_symmetry_is_not_fooled_by_size(gain):
    random = np.random.default_rng(0)

    def ensemble(sizes, extra):
        groups = np.where(random.random(len(sizes)) < 30 / sizes + extra, "C2", "C1")
        capsids = [{"triangles": n, "point_group": g} for n, g in zip(sizes, groups, strict=True)]
        return [{"theta0": 20, "capsids": capsids}]

    small, large = np.repeat([50, 100, 200], [90, 40, 20]), np.repeat([50, 100, 200], [40, 60, 99])
    trials = [symmetry_gain(ensemble(small, gain), ensemble(large, 0)) for _ in range(600)]
    values, errors = np.transpose(trials)
    assert np.mean(np.abs(values - gain) < Z * errors) == pytest.approx(0.95, abs=0.03)


def test_look_ahead_is_judged_by_its_data():
    idle = made_up("look-ahead", lambda p: 200)
    assert verdicts("look-ahead", idle) == ["fails"] * 4
    strong = made_up(
        "look-ahead",
        lambda p: 400 if p["look_ahead"] else 200,
        triangles=lambda p: 300 if p["look_ahead"] else 200,
        shape=lambda p: "tube",
    )
    assert verdicts("look-ahead", strong) == ["holds", "holds", "fails", "holds"]


def test_melt_back_is_judged_by_its_data():
    def melts(point):
        return point["binding_energy"] is not None

    costly = made_up("melt-back", lambda p: 200 - 100 * melts(p), steps=lambda p: 1000)
    assert verdicts("melt-back", costly)[:3] == ["fails"] * 3
    curing = made_up(
        "melt-back",
        lambda p: 200 + 200 * melts(p),
        point_group=lambda p: "C2" if p["binding_energy"] == 0 else "C1",
    )
    assert verdicts("melt-back", curing) == ["holds"] * 4


def test_only_large_cones_count():
    def shape(point):
        return "cone" if point["pool"] and point["envelope"] else "sphere"

    assert verdicts("cones", made_up("cones", lambda p: 99, shape=shape)) == [
        "fails",
        "fails",
        "holds",
        "fails",
    ]
    small = made_up("cones", lambda p: 99, shape=shape, triangles=lambda p: SMALLEST_CONE - 2)
    assert verdicts("cones", small)[:3] == ["undecided"] * 3


@pytest.mark.parametrize(("triangles", "verdict"), [(80, "fails"), (140, "holds")])
def test_one_selective_pair_of_wells_is_noticed(triangles, verdict):
    points = made_up("double-well", lambda p: 50)
    [point] = where(points, lf=plan.SMOOTH, theta0=0, second_theta=32, choice="largest")
    point["capsids"] = [{"triangles": triangles, "point_group": "I"}] * 50
    assert verdicts("double-well", points) == [verdict] * 2


@pytest.mark.parametrize(
    ("law", "verdict"),
    [
        (lambda size: math.exp(-size / 300), "holds"),
        (lambda size: 0.5, "undecided"),
        (lambda size: 0.3 * math.exp(size / 1000), "fails"),
        (lambda size: 0.9 if size < 200 else 0.2, "fails"),
    ],
)
def test_only_an_exponential_passes_for_one(law, verdict):
    def size(point):
        return 40 * (24 - point["theta0"])

    points = made_up("capsomers", lambda p: 400 * law(size(p)), triangles=size)
    assert verdicts("capsomers", points) == [verdict] * 3


def test_the_page_shows_every_figure_claim_and_ensemble(finished):
    folder, claims = finished
    text = (folder / "questions.md").read_text(encoding="utf-8")
    images = re.findall(r"\]\((images/.*)\)", text)
    assert len(images) == 5
    assert all((folder / image).read_bytes().startswith(b"\x89PNG") for image in images)
    assert all(f"{claim.measured} | **{claim.verdict}**" in text for claim in claims)
    assert all(ensemble.name in text for ensemble in TINY.ensembles())


def test_the_numbers_are_those_of_runs_that_can_be_grown_again(finished):
    data, seeds = read_results(finished[0] / "questions.json")["data"], set()
    for name, record in data.items():
        [seed] = set(read_runs(finished[0] / "sweeps" / name)["seed"].to_pylist())
        seeds.add(seed)
        states = [grow(Parameters.from_record(record["parameters"]), seed, run) for run in range(3)]
        closed = [state for state in states if state.outcome == "closed"]
        for capsid, state in zip(record["capsids"], closed, strict=True):
            assert (capsid["triangles"], capsid["steps"]) == (state.triangles, state.steps)
            assert capsid.get("point_group") in (None, point_group(state.shell))
    assert len(seeds) == len(TINY.ensembles())


@pytest.mark.usefixtures("undrawn")
def test_a_crash_is_reported_and_an_interrupted_study_resumes(finished, tmp_path):
    with pytest.raises(Stop):
        answer_questions(tmp_path, TINY, workers=1, progress=stop_at_first_runs)
    with planted_crash(run=1, theta0_deg=20):
        answer_questions(tmp_path, TINY, workers=1)
    assert "| runs that crashed | 2 |" in (tmp_path / "questions.md").read_text(encoding="utf-8")
    advances = []
    assert answer_questions(tmp_path, TINY, workers=2, progress=advances.append) == finished[1]
    assert (advances[0], sum(advances)) == (24, TINY.total_runs)
    resumed, fresh = (read_results(each / "questions.json") for each in (tmp_path, finished[0]))
    assert resumed["data"] == fresh["data"]


@pytest.mark.usefixtures("undrawn")
def test_a_stored_study_is_redrawn_without_growing(cli, tmp_path, monkeypatch):
    shutil.copy(FIXTURE, tmp_path / "questions.json")
    monkeypatch.setattr(ensembles, "sweep", None)
    for module in runner, command:
        monkeypatch.setattr(module, "PRESETS", {"quick": TINY})
    result = cli("questions", "--out", tmp_path, "--json")
    assert result.status == 0
    assert result.records == read_results(tmp_path / "questions.json")["claims"] != []


def test_a_folder_of_other_work_is_refused(finished, tmp_path):
    with pytest.raises(InputError, match=r"preset tiny.*seed 0"):
        answer_questions(finished[0], TINY, seed=1)
    for stored, cause in (
        ({"format": "capsidkit.questions", "version": 2}, "version 2"),
        ({"format": "capsidkit.reproduction", "version": 1}, "not of the format"),
    ):
        (tmp_path / "questions.json").write_text(json.dumps(stored))
        with pytest.raises(InputError, match=cause):
            answer_questions(tmp_path)


@pytest.mark.parametrize("flags", [["--preset", "huge"], ["--workers", "0"], ["--seed", "-1"]])
def test_bad_flags_make_no_folder(cli, tmp_path, flags):
    assert cli("questions", "--out", tmp_path / "new", *flags).status == 2
    assert not (tmp_path / "new").exists()
