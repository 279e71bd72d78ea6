import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from perception.marker_reader import read_any_size
from sim.errors import InputError
from sim.markers import main, pages


def test_printed_markers_have_their_true_size():
    first, _ = pages(range(8), 60.0, "DICT_APRILTAG_36h11", "a4")
    first.set_dpi(3 * 25.4)
    canvas = FigureCanvasAgg(first)
    canvas.draw()
    labels, corners = read_any_size(np.array(canvas.buffer_rgba())[..., 0].copy(), "apriltag_36h11")
    assert sorted(labels) == list(range(6))
    assert np.hypot(*(corners[:, 0] - corners[:, 1]).T) / 3 == pytest.approx(60, abs=0.7)


def test_writes_a_pdf_and_overwrites_none(tmp_path):
    arguments = ["0-1,5", "--side", "0.14", "--output", str(tmp_path / "markers.pdf")]
    main(arguments)
    assert b"/Count 3" in (tmp_path / "markers.pdf").read_bytes()
    with pytest.raises(InputError, match="File exists"):
        main(arguments)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [("0 --side 14", "does not fit a4"), ("50 --side 0.1 --dictionary 4x4_50", "from 0 to 49")],
)
def test_what_cannot_be_printed_is_refused(tmp_path, arguments, cause):
    with pytest.raises(InputError, match=cause):
        main([*arguments.split(), "--output", str(tmp_path / "markers.pdf")])
    assert not list(tmp_path.iterdir())
