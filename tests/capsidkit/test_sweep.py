import csv
import io

import pytest

from growth import grow, parameter_grid
from growth.sweeps import batches
from tests.growth.sweeps.checks import FLAGS, expected_rows
from tests.growth.sweeps.test_folder import SAMPLE, SAMPLE_POINTS
from tests.processes import python_job


@pytest.fixture
def sweep(cli, tmp_path):
    return lambda *arguments: cli("sweep", *arguments, "--workers", 1, "--out", tmp_path)


def test_runs_prints_what_grow_prints(cli, sweep, tmp_path):
    summaries = sweep(*FLAGS, "--runs", 4, "--seed", 3, "--json").records
    rows = cli("runs", tmp_path, "--json").records
    assert rows == expected_rows(4, seed=3)
    grown = cli("grow", "--theta0", 32, "--lf", 0.5, "--runs", 4, "--seed", 3, "--json").records
    assert all(run.items() <= row.items() for run, row in zip(grown, rows[4:], strict=True))
    assert [(each["theta0"], sum(each["outcomes"].values())) for each in summaries] == [
        (26, 4),
        (32, 4),
    ]


def test_a_list_may_open_with_a_negative_number(sweep):
    records = sweep("--theta0", "-3,30", "--max-triangles", 10, "--json").records
    assert [record["theta0"] for record in records] == [-3, 30]
    assert "--theta0 takes numbers" in sweep("--theta0", "--runs", 3).err


def test_the_csv_holds_the_same_cells(cli):
    spelled = {"None": "", "True": "true", "False": "false"}
    assert list(csv.DictReader(io.StringIO(cli("runs", SAMPLE).out))) == [
        {name: spelled.get(str(value), str(value)) for name, value in row.items()}
        for row in cli("runs", SAMPLE, "--json").records
    ]
    assert cli("runs", SAMPLE, "--columns", "run, theta0").out.startswith("run,theta0\n0,26.0\n")
    assert sum(row["runs"] for row in cli("runs", SAMPLE, "--batches", "--json").records) == 12


def test_the_summary_has_a_line_for_each_point(sweep):
    lines = sweep("--theta0", 40, "--lf", "1,2", "--runs", 2).out.splitlines()
    assert lines[0].split()[:4] == ["theta0", "lf", "runs", "closed"]
    assert [line.split()[:3] for line in lines[1:]] == [["40", "1", "2"], ["40", "2", "2"]]


def test_every_kind_of_flag_takes_a_list(sweep):
    flags = "--pool none,99 --late-insertion False,true --start pentamer,triangle --look-ahead"
    records = sweep("--theta0", 40, *flags.split(), "--json").records
    grid = parameter_grid(
        theta0_deg=40,
        start=["pentamer", "triangle"],
        look_ahead=True,
        pool=[None, 99],
        late_insertion=[False, True],
    )
    for point, record in zip(grid, records, strict=True):
        assert point.as_record().items() <= record.items()


def test_a_flag_overrides_the_file(cli, sweep, tmp_path):
    assert sweep(SAMPLE.with_suffix(".toml"), "--runs", 1, "--theta0", 30).status == 0
    points = [*parameter_grid(theta0_deg=30, lf=0.5), *SAMPLE_POINTS[2:]]
    assert cli("runs", tmp_path, "--json").records == expected_rows(1, 5, points)


def test_a_failed_run_is_told_after_the_summary(sweep, monkeypatch):
    monkeypatch.setattr(
        batches, "grow", lambda rules, seed, run: 1 / run and grow(rules, seed, run)
    )
    outcome = sweep(*FLAGS, "--runs", 3, "--json")
    assert (outcome.status, [record["runs"] for record in outcome.records]) == (1, [2, 2])
    assert "run 0 at point 1, Parameters(theta0_deg=32.0, lf=0.5): ZeroDivision" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("sweep --theta0 20", "--out"),
        ("sweep --out x --theta0 20,,30", "--theta0 takes numbers"),
        ("sweep --out x --max-triangles 1.5", "--max-triangles takes whole numbers"),
        ("sweep --out x --lf 1,-1", "lf must be"),
        ("sweep --out x --start hexamer", "start must be pentamer or triangle"),
        ("sweep --out x --look-ahead maybe", "look_ahead must be"),
        ("sweep --out x --runs 0", "runs must be"),
        ("sweep x.toml", "cannot read x.toml"),
        ("runs x", "no such folder"),
        ("runs .", "not the results of a sweep"),
    ],
)
def test_bad_input_is_one_line(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*arguments.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert cause in outcome.err
    assert not list(tmp_path.iterdir())


def test_a_closed_pipe_gives_no_traceback():
    with python_job("-m", "capsidkit", "runs", SAMPLE) as job:
        job.stdout.close()
        assert (job.stderr.read(), job.wait()) == ("", 141)
