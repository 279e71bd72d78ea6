import numpy as np
import pytest

from sim.recording.formatting import formatted


@pytest.mark.parametrize("field", ["%.4f", "%.2f", "%.3e"])
def test_numbers_read_as_python_writes_them(field):
    rng = np.random.default_rng(0)
    powers = 10.0 ** np.arange(-25, 25)
    ties = np.outer((rng.integers(0, 100_000, 200) + 0.5), powers[13:27]).ravel()
    edges = np.concatenate([ties, powers, 0.99995 * powers, [0, 5e-324, 1e308, np.inf, np.nan]])
    near = [np.nextafter(edges, 0), edges, np.nextafter(edges, np.inf)]
    numbers = np.concatenate([*near, 10 ** rng.uniform(-22, 11, 50_000)])
    numbers = np.concatenate([numbers, -numbers])
    template = f"ü 5%%,{field}\n".encode() * len(numbers)
    assert formatted(template, numbers) == template % tuple(numbers.tolist())


def test_too_few_numbers_are_refused():
    with pytest.raises(TypeError, match="not enough"):
        formatted(b"%.4f,%.4f", np.ones(1))
