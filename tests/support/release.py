"""The files of release b20f4a2."""

from tests.support.runs import ROOT

RELEASE = ROOT / "tests/compatibility/b20f4a2"
