import random
from collections import Counter, defaultdict
from itertools import islice

import pytest
from scipy.stats import chisquare

from borderalg import (
    BudgetError,
    InputError,
    Word,
    completions,
    count_completions,
    count_patches,
    legal_moves,
    patches,
    sample_capsids,
    sample_completions,
    smallest_completion,
)
from borderalg.completion._census import add_branches
from geometry import move_shell, replay_shell, single_triangle
from tests.borderalg.completion.oracles import closes, count_by_peeling, rooted_code
from tests.borderalg.completion.test_decision import shuffled_word
from tests.reference import data_rows


def added(history):
    return sum(move.kind != "J" for move in history)


def test_totals_agree_with_vul_in():
    for row in data_rows("filling_counts.csv"):
        assert count_completions(row["word"]) == int(row["completions"]), row


def test_completions_of_a_triangle_are_the_rooted_capsids():
    rooted = {int(row["triangles"]): int(row["rooted"]) for row in data_rows("rooted_counts.csv")}
    for triangles in [*range(1, 63), 100]:
        assert count_completions("111", triangles - 1) == rooted.get(triangles, 0)


def test_counts_by_size_agree_with_peeling_without_shortcuts():
    rng, nonzero = random.Random(1), 0
    for _ in range(150):
        word = shuffled_word(rng, rng.randint(4, 12), rng.randint(0, 6))
        for triangles in range(15):
            expected = count_by_peeling(tuple(word), triangles)
            assert count_completions(word, triangles) == expected, (word, triangles)
            nonzero += expected > 0
    assert nonzero > 50


def test_listing_gives_each_completion_once_and_the_smallest_first():
    rng, several = random.Random(2), 0
    for _ in range(80):
        word = shuffled_word(rng, rng.randint(6, 11), rng.randint(1, 4))
        listed = list(completions(word))
        assert len(set(listed)) == len(listed) == count_completions(word)
        assert all(closes(word, certificate) for certificate in listed)
        sizes = [added(certificate) for certificate in listed]
        assert sizes == sorted(sizes)
        smallest = smallest_completion(word)
        assert added(smallest) == sizes[0] and closes(word, smallest) if listed else not smallest
        several += len(set(sizes)) > 1
    assert several > 10


def test_an_endless_supply_is_listed_lazily():
    assert [added(history) for history in islice(completions("111"), 8)] == [19, *[23] * 6, 25]
    assert list(completions("3333")) == []


def test_listed_capsids_differ_as_rooted_meshes():
    codes = [rooted_code(replay_shell(history).topology, 0) for history in completions("111", 31)]
    assert len(set(codes)) == len(codes) == count_completions("111", 31)


def test_a_total_that_may_be_infinite_is_refused():
    for word in "111", "33333":
        with pytest.raises(InputError, match="infinitely many completions: give a number"):
            count_completions(word)
    with pytest.raises(InputError, match="infinitely many patches"):
        count_patches("33333")
    assert count_completions("3333") == 0


def test_sums_outgrow_machine_integers():
    counts = [3] + [0] * 7
    add_branches(counts, range(1, 8), range(7), range(7))
    assert counts[-1] == 3**128


def test_running_out_of_budget_is_an_error():
    with pytest.raises(BudgetError):
        count_completions("111", 99, budget=10_000)
    with pytest.raises(BudgetError):
        list(completions("33333", budget=10_000))


def test_the_sampler_is_uniform_at_40_triangles():
    rooted = list(completions("111", 39))
    draws = Counter(islice(sample_capsids(40, seed=0), 5 * len(rooted)))
    assert draws.keys() <= set(rooted)
    assert 1e-4 < chisquare([draws[history] for history in rooted]).pvalue < 1 - 1e-4


def test_a_seed_fixes_the_sample():
    first, again, other = (
        list(islice(sample_completions("3^8 4^2", seed=seed), 9)) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_there_must_be_something_to_draw():
    with pytest.raises(InputError, match="no completion that adds 21 triangles"):
        sample_completions("111", 21, seed=0)
    with pytest.raises(InputError, match="not 22"):
        sample_capsids(22, seed=0)


def test_patches_are_those_that_the_moves_grow():
    codes, shells = defaultdict(set), [single_triangle()]
    for shell in shells:
        topology, word = shell.topology, shell.border
        roots = [rooted_code(topology, edge) for edge in topology.border_edges.tolist()]
        if roots[0] not in codes[word, topology.triangle_count]:
            for cut, code in enumerate(roots):
                codes[word.cycle(cut), topology.triangle_count].add(code)
            moves = [
                move
                for move in legal_moves(word)
                if move.kind == "J" or len(shell.topology.triangles) < 9
            ]
            shells += [move_shell(shell, move) for move in moves]
    assert any(6 in word for word, _ in codes)
    for (word, triangles), expected in codes.items():
        if word == word.canonical():
            assert count_patches(word) == count_patches(word, triangles) == len(expected), word
            (history,) = patches(word)
            topology = replay_shell(history).topology
            assert {
                rooted_code(topology, edge) for edge in topology.border_edges.tolist()
            } & expected
    rng = random.Random(3)
    for word in (shuffled_word(rng, rng.randint(4, 10), rng.randint(-6, -4)) for _ in range(300)):
        for triangles in range(10):
            assert count_patches(word, triangles) == len(codes.get((word, triangles), ()))


def test_one_border_can_bound_several_patches():
    word = Word("3^9 2")
    listed = list(patches(word))
    assert len(set(listed)) == count_patches(word) > 1
    assert {history.replay().canonical() for history in listed} == {word.canonical()}
