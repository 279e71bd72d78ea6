"""The quick way for a few legs gives what `planning` gives."""

import numpy as np
import pytest
from scipy import sparse

import planning
from planning.arrays import sparse_rows
from planning.geometry.paths import merge_columns
from sim.coverage import cover, distinct_paths


@pytest.mark.parametrize("seed", range(40))
def test_coverage_equals_that_of_the_general_geometry(seed):
    rng = np.random.default_rng(seed)
    robots, count = rng.choice([1, 4, 16, 20]), rng.choice([0, 1, 16, 37, 500])
    frames = rng.choice([1, 15, 300])
    legs = planning.Moves().offer(rng.uniform(-5, 5, (robots, 2)))
    paths = rng.uniform(-6, 6, (count, 1, 2)) + rng.normal(0, 0.1, (count, frames, 2)).cumsum(1)
    paths[rng.random((count, frames)) < 0.1] = np.nan
    geometry, weights = (legs, np.linspace(0, 1, frames), paths, 3.0), rng.random(count)

    found, expected = cover(*geometry), planning.cover_paths(*geometry)
    np.testing.assert_array_equal(found.toarray(), expected.toarray())
    seen, sums = distinct_paths(found, weights)
    merged, merged_sums, _ = merge_columns(expected.sign(), weights)
    np.testing.assert_array_equal(seen.toarray(), merged.toarray())
    np.testing.assert_allclose(sums, merged_sums)


def test_unchecked_rows_pass_scipys_own_check():
    known = sparse.csr_array(np.array([[0.0, 2, 0, 1], [0, 0, 0, 0], [3, 0, 0, 0]]))
    made = sparse_rows(known.data, known.indices, known.indptr, 4)
    made.check_format(full_check=True)
    np.testing.assert_array_equal((made @ made.T).toarray(), (known @ known.T).toarray())
