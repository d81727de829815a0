import pytest

import okverify
from tests.support.builders import on_a_line


def test_workers_give_the_same_records_as_one_process():
    instance = on_a_line([0, 4, 9], [1, 4, 8], k=2, outliers=1, parameters={"epsilon": 1})
    alone, shared = (okverify.run(instance, guess="enumerate", workers=workers) for workers in (1, 2))
    assert alone.records == shared.records and len(alone.records) > 100


def test_a_rank_function_stays_in_this_process():
    instance = okverify.from_points([0, 4], matroid=lambda sites: min(len(sites), 1), epsilon=1)
    assert not okverify.run(instance, guess="enumerate").violations
    with pytest.raises(okverify.InputError, match="rank function"):
        okverify.run(instance, guess="enumerate", workers=2)
