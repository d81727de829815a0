import itertools
import math

import numpy as np
import pytest

from benchmarks.peers import backups, center, median
from benchmarks.peers.models import Clock
from benchmarks.peers.spaces import Plane


@pytest.mark.parametrize("seed", range(6))
def test_the_specialist_finds_and_claims_the_optimum(seed):
    random, k = np.random.default_rng(seed), 2 + seed % 3
    points = random.integers(60, size=(14, 2)).astype(float)
    space = Plane(points, points, random.integers(1, 9, 14).astype(float), "nearest")
    plans = np.sort(space.rows(np.arange(14))[:, list(itertools.combinations(range(14), k))])
    optima = {
        median: (space.demands @ plans[..., 0]).min(),
        center: plans[..., 0].max(axis=0).min(),
        backups: plans[..., :2].sum(axis=2).max(axis=0).min(),
    }
    for peer, optimum in optima.items():
        assert peer.solve(space, k, Clock(math.inf)) == (optimum, optimum)
        cost, bound = peer.solve(space, k, Clock(0))
        assert bound <= optimum <= cost
