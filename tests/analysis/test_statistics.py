import numpy as np
import pytest
from scipy.stats import binomtest

from analysis import failure_statistics, fit_survival, pentamers_by_step, success_fraction
from borderalg import InputError, is_completable
from growth import Parameters, grow, trajectory


@pytest.mark.parametrize(("closed", "runs"), [(0, 7), (7, 7), (3, 10), (993, 1500)])
@pytest.mark.parametrize("confidence", [0.68, 0.99])
def test_the_interval_is_wilsons(closed, runs, confidence):
    expected = binomtest(closed, runs).proportion_ci(confidence, "wilson")
    assert success_fraction(closed, runs, confidence) == pytest.approx((closed / runs, *expected))


def test_the_fit_recovers_a_known_law_within_its_own_errors():
    sizes, runs = np.linspace(50, 1500, 12), np.full(12, 200)
    draws = np.random.default_rng(0).binomial(runs, 0.9 * np.exp(-0.004 * sizes), (150, 12))
    fits = [fit_survival(sizes, closed, runs) for closed in draws]
    for truth, estimates in (0.004, [f.p_c for f in fits]), (0.9, [f.p0 for f in fits]):
        scores = [(value - truth) / error for value, error in estimates]
        assert abs(np.mean(scores)) < 0.3
        assert 0.7 < np.std(scores) < 1.2


def test_a_wrong_law_shows_in_the_dispersion():
    assert fit_survival([100, 200, 300, 400], [900, 890, 880, 100], [1000] * 4).dispersion > 50


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: success_fraction(3, 2), "closed"),
        (lambda: success_fraction(0, 0), "runs"),
        (lambda: fit_survival([1, 2], [1, 1], [2, 2]), "three"),
        (lambda: fit_survival([1, 2, 3], [1, 1], [2, 2]), "equally long"),
        (lambda: fit_survival([1, 2, 3], [1, 0, 0], [2, 2, 2]), "two different"),
        (lambda: fit_survival([1, 2, 3], [1, 1, 3], [2, 2, 2]), "between"),
        (lambda: failure_statistics([]).p_c, "no run"),
        (lambda: pentamers_by_step([]), "no histories"),
    ],
)
def test_bad_counts_are_refused(call, cause):
    with pytest.raises(InputError, match=cause):
        call()


def test_the_direct_rate_agrees_with_deciding_every_step():
    point = Parameters(gamma=10, sigma_deg=20)
    lost = exposure = 0
    for run in range(20):
        for state in trajectory(point, 0, run):
            if not is_completable(state.border):
                lost += 1
                break
        exposure += state.triangles - 1
    found = failure_statistics(grow(point, 0, run).history for run in range(20))
    assert found.crevices + found.late_holes == lost > 0
    assert found.p_c.value == pytest.approx(lost / exposure)


def test_pentamers_by_step_counts_those_of_the_shells():
    states = list(trajectory(Parameters(24, 0.5)))
    [counts] = pentamers_by_step([states[-1].history])
    assert counts[-len(states) :].tolist() == [len(s.shell.topology.pentamers) for s in states]
