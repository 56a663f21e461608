import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from analysis import replay_run
from borderalg import InputError
from geometry import CapsidRecord, Shell, caspar_klug, embed, history_of, mirror_image
from geometry.energy import relax
from growth import Parameters
from tests.analysis.runs import PARAMETERS, states_of


@pytest.mark.parametrize("outcome", ["closed", "incompletable"])
def test_a_replay_has_the_shapes_of_the_run(outcome):
    states = states_of(outcome)
    last = states[-1]
    replay = replay_run(CapsidRecord(last.shell, last.history, PARAMETERS.as_record() | {"run": 1}))
    assert (replay.converged, replay.is_faithful) == (True, True)
    assert replay.shells[-1] == last.shell
    for state, shell in zip(states, replay.shells[4:], strict=True):
        assert shell.topology == state.shell.topology
        np.testing.assert_allclose(pdist(shell.positions), pdist(state.shell.positions), atol=0.05)
    assert pickle.loads(pickle.dumps(replay)) == replay


def test_the_shell_grows_in_place():
    shells = replay_run(states_of("closed")[-1], PARAMETERS).shells
    for before, after in pairwise(shells):
        old = before.positions[before.triangles]
        shift = after.positions[after.triangles[: len(old)]] - old
        assert np.abs(shift.mean(axis=(0, 1))).max() < 1e-9
        assert np.sqrt(np.mean(shift**2)) < 0.25


def test_other_rules_and_unconverged_relaxations_are_reported():
    assert not replay_run(states_of("closed")[20], Parameters(theta0_deg=5)).is_faithful
    hasty = PARAMETERS.rules().replace(relax=lambda *arguments: relax(*arguments, max_iterations=1))
    assert not replay_run(states_of("closed")[20].history, hasty).converged


def test_a_stored_shell_in_another_numbering_and_unit_is_matched_to_its_history():
    shell = embed(caspar_klug(2, 1))
    history = history_of(shell.topology)
    last = replay_run(CapsidRecord(Shell(shell.topology, 90 * shell.positions), history)).shells[-1]
    distances, stored = np.sort(pdist(last.positions)), np.sort(pdist(shell.positions))
    np.testing.assert_allclose(distances / distances[0], stored / stored[0])
    np.testing.assert_allclose(
        np.linalg.norm(np.subtract(*last.positions[last.topology.edges.T]), axis=1), 1, atol=0.2
    )
    with pytest.raises(InputError, match="does not grow"):
        replay_run(CapsidRecord(embed(mirror_image(shell.topology)), history))


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (caspar_klug(1, 0), "no history"),
        ("A0 J0", "move 2"),
        ("A0 " * 7000, "at most"),
        (3, "not int"),
    ],
    ids=range(4),
)
def test_what_cannot_be_replayed_is_refused(run, cause):
    with pytest.raises(InputError, match=cause):
        replay_run(run)
