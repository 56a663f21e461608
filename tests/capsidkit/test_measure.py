from collections import Counter

import pytest

from geometry import caspar_klug, embed, pentagonal_sheet, read_shell, write_shell
from tests.geometry.identity.examples import with_flipped_edge
from tests.reference import data_path, data_rows


def test_hiv_is_identified_and_measured_in_angstrom(cli):
    path = data_path("hiv_3j3q.off")
    (record,) = cli("measure", path, "--json").records
    assert (record["triangles"], record["pentamers"], record["point_group"]) == (452, 12, "C1")
    assert record["spiral"] == [1, 8, 21, 62, 64, 90, 136, 165, 199, 204, 215, 227]
    assert record["radius"] == pytest.approx(read_shell(path).radius)
    assert record["isolated_pentamers"] is True
    assert record["asphericity"] > 0.01
    assert "1 8 21 62 64" in cli("measure", path).out


def test_a_file_of_bare_topologies_gives_a_record_each(cli):
    records = cli("measure", data_path("n40_triangulations.pc"), "--json").records
    rows = [row for row in data_rows("point_groups.csv") if row["triangles"] == "40"]
    assert Counter(record["point_group"] for record in records) == {
        row["point_group"]: int(row["isomers"]) for row in rows
    }
    assert all(record["converged"] for record in records)


def test_what_cannot_be_identified_has_the_same_keys_and_a_reason(cli, tmp_path):
    flawed = with_flipped_edge(caspar_klug(3, 1))
    records = []
    for topology in (caspar_klug(3, 1), flawed, pentagonal_sheet(3)):
        write_shell(tmp_path / "a.off", embed(topology))
        records += cli("measure", tmp_path / "a.off", "--json").records
    whole, heptamer, sheet = records
    assert whole.keys() == heptamer.keys() == sheet.keys()
    assert (whole["hk"], whole["t_number"], whole["reason"]) == ([3, 1], 13, None)
    assert (heptamer["point_group"], heptamer["spiral"]) == (None, None)
    assert f"vertex {flawed.degrees.argmax()} " in heptamer["reason"]
    assert heptamer["radius"] == pytest.approx(whole["radius"], rel=0.05)
    assert heptamer["asphericity"] > 0
    assert heptamer["ipr"] > 0
    assert (sheet["closed"], sheet["pentamers"], sheet["point_group"]) == (False, 1, None)
    assert "open" in sheet["reason"]
