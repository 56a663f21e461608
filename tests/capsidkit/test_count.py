import pytest

from tests.borderalg.completion.oracles import closes


def test_counts(cli):
    assert cli("count", "111", "--triangles", 27).out == "111: 49 completions of 27 triangles\n"
    assert cli("count", "555", "--json").records[0]["completions"] == 1
    assert cli("count", "22222", "--patches").out == "22222: 1 patch\n"


def test_a_total_that_may_be_infinite_does_not_stop_the_other_words(cli):
    result = cli("count", "111", "555")
    assert (result.status, result.out) == (2, "555: 1 completion\n")
    assert "infinitely many" in result.err


@pytest.mark.parametrize(
    ("flags", "sizes"),
    [
        (["--smallest"], [19]),
        (["--list", 3], [19, 23, 23]),
        (["--sample", 2, "--triangles", 39], [39, 39]),
    ],
)
def test_certificates(cli, flags, sizes):
    records = cli("count", "111", *flags, "--json").records
    assert [record["triangles"] for record in records] == sizes
    assert all(closes("111", record["certificate"]) for record in records)


def test_the_smallest_patch_and_no_completion(cli):
    assert cli("count", "33333", "--patches", "--smallest", "--json").records[0]["triangles"] == 15
    assert cli("count", "3333", "--smallest").out == "3333: no completion\n"


@pytest.mark.parametrize(
    "flags",
    [
        ["--triangles", -1],
        ["--list", 0],
        ["--smallest", "--list", 2],
        ["--smallest", "--triangles", 3],
        ["--patches", "--sample", 1],
    ],
)
def test_bad_flags(cli, flags):
    result = cli("count", "555", *flags)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
