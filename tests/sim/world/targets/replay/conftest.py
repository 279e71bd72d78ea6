import pytest

from sim.world.targets.replay import Replay
from tests.support.recordings import delimited


@pytest.fixture
def read(tmp_path):
    def read(rows, **options):
        path = tmp_path / "tracks.csv"
        path.write_text(rows if isinstance(rows, str) else delimited(rows))
        return Replay(str(path), **options).reading

    return read
