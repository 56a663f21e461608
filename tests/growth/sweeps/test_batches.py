import heapq
import itertools
import math
import random

import pytest

from growth.sweeps import batches
from growth.sweeps.batches import Backlog, Batch, grow_batch
from tests.growth.sweeps.checks import POINTS


def simulate(costs, runs, workers):
    """Work a backlog off on a pretended clock, with batches taken ahead as the pool takes them."""
    rng = random.Random(0)
    fresh = (
        Batch(point, None, 0, range(first, min(first + 500, runs)))
        for point in range(len(costs))
        for first in range(0, runs, 500)
    )
    backlog, queue, busy = Backlog(fresh, runs * len(costs), workers), [], []
    now, work, done, count = 0.0, 0.0, [], 0
    while True:
        queue += itertools.islice(backlog, 4 * workers - len(queue) - len(busy))
        while queue and len(busy) < workers:
            batch, seconds, grown = queue.pop(0), 0.0, 0
            while grown < len(batch.runs) and seconds < batch.seconds:
                seconds, grown = seconds + costs[batch.point] * rng.uniform(0.5, 1.5), grown + 1
            work, count = work + seconds, count + 1
            heapq.heappush(busy, (now + seconds, count, batch, grown))
        if not busy:
            return done, now - work / workers, count, work
        now, _, batch, grown = heapq.heappop(busy)
        done += [(batch.point, run) for run in batch.runs[:grown]]
        backlog.put_back(batch, batch.runs[grown:])


@pytest.mark.parametrize("workers", [1, 2, 16])
@pytest.mark.parametrize("costs", [[0.001], [0.015], [2], [0.001, 2], [2, 0.1, 0.001, 0.001]])
def test_every_run_is_grown_once_in_few_batches_and_the_workers_finish_together(costs, workers):
    done, overrun, count, work = simulate(costs, 1200, workers)
    assert sorted(done) == list(itertools.product(range(len(costs)), range(1200)))
    assert overrun < max(1, workers / 10) + 1.5 * max(costs)
    # One a second, and the shrinking shares at the end.
    assert count < work + 4 * workers * math.log(len(done))


def test_a_batch_stops_at_its_time_limit_but_grows_one_run():
    assert grow_batch(Batch(0, POINTS[0], 0, range(5, 9), seconds=0)).attempted == 1
    assert grow_batch(Batch(0, POINTS[0], 0, range(5, 9))).attempted == 4


def test_a_wrapped_interrupt_is_no_failed_run(monkeypatch):
    def interrupted(*_):
        raise SystemError from KeyboardInterrupt()

    monkeypatch.setattr(batches, "grow", interrupted)
    with pytest.raises(KeyboardInterrupt):
        grow_batch(Batch(0, POINTS[0], 0, range(2)))
