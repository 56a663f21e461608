import gsd.hoomd
import numpy as np
import pytest
import trimesh
from scipy.spatial.distance import pdist

from analysis import write_trajectory
from borderalg import InputError
from tests.analysis.runs import states_of


def test_gsd_reads_back(tmp_path):
    states = states_of("closed")
    assert write_trajectory(tmp_path / "run.gsd", iter(states)) == (tmp_path / "run.gsd",)
    with gsd.hoomd.open(tmp_path / "run.gsd") as frames:
        for step, (state, frame) in enumerate(zip(states, frames, strict=True)):
            particles, shell = frame.particles, state.shell
            kinds = [particles.types[kind] for kind in particles.typeid]
            assert frame.configuration.step == step
            assert (kinds.count("pentamer"), kinds.count("border")) == (
                state.pentamers,
                len(state.border),
            )
            assert np.array_equal(frame.bonds.group, shell.topology.edges)
            assert np.array_equal(frame.angles.group, shell.triangles)
            assert np.abs(particles.position).max() < frame.configuration.box[0] / 4
            np.testing.assert_allclose(pdist(particles.position), pdist(shell.positions), atol=1e-5)


def test_numbered_objs_read_back_and_replace_an_earlier_series(tmp_path):
    states = states_of("closed")[-12:]
    write_trajectory(tmp_path / "run.obj", states_of("closed")[:15])
    paths = write_trajectory(tmp_path / "run.obj", states)
    assert sorted(tmp_path.iterdir()) == list(paths)
    assert [paths[0].name, paths[-1].name] == ["run_0000.obj", "run_0011.obj"]
    for state, path in zip(states, paths, strict=True):
        mesh = trimesh.load_mesh(path, process=False)
        assert np.array_equal(mesh.faces, state.shell.triangles)
        np.testing.assert_allclose(pdist(mesh.vertices), pdist(state.shell.positions))
    assert mesh.is_watertight
    assert mesh.volume > 0


def test_bad_requests_are_refused(tmp_path):
    with pytest.raises(InputError, match="at least one frame"):
        write_trajectory(tmp_path / "run.gsd", [])
    with pytest.raises(InputError, match=r"\.gsd or \.obj"):
        write_trajectory(tmp_path / "run.dcd", states_of("closed"))
