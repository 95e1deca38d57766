import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from resilience.geo.nearest import nearest_segments


@pytest.mark.kernels
@given(st.integers(0, 10**6), st.integers(1, 70), st.sampled_from([1.5, np.inf]))
def test_the_nearest_segment_equals_trying_points_along_each(seed, size, reach):
    random = np.random.default_rng(seed)
    starts, wanted = random.integers(0, 9, (size, 3)) * 1.0, random.random((5, 3)) * 12
    ends = starts + random.integers(-1, 2, (size, 3))
    found = nearest_segments(starts, ends, wanted, reach)
    along = starts + np.linspace(0, 1, 2001)[:, None, None] * (ends - starts)
    for point, segment, share, distance in zip(wanted, *found, strict=True):
        least = np.linalg.norm(along - point, axis=2).min()
        assert distance == pytest.approx(least if least < reach else np.inf, abs=1e-3)
        if segment >= 0:
            assert np.linalg.norm(starts[segment] + share * (ends - starts)[segment] - point) == pytest.approx(distance)
