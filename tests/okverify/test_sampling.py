import gc

import hypothesis
from hypothesis import strategies as st
from hypothesis.internal.conjecture.data import ConjectureData

from okverify.evidence.campaigns.sampling import sample


def test_a_steered_run_leaves_none_of_its_examples_in_memory():
    def alive():
        gc.collect()
        return sum(type(each) is ConjectureData for each in gc.get_objects())

    def steer(seed):
        sample(
            st.lists(st.integers(0, 99), min_size=3), seed, lambda drawn: hypothesis.target(sum(drawn)), steered=True
        )

    steer(0)
    before = alive()
    steer(1)
    assert alive() <= before
