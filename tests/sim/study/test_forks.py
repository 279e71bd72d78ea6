import os
import subprocess
import sys

import pytest

from tests.support.runs import ENVIRONMENT

# In a process of its own, as pytest's may have threads.
_PROGRAM = """
import os, pathlib, functools
from sim.study.forks import in_forks
def write(path):
    pathlib.Path(path).write_text(str(os.getpid()))
in_forks(2, (functools.partial(write, name) for name in "abc"))
print(len({os.getpid(), *(int(pathlib.Path(name).read_text()) for name in "abc")}))
in_forks(2, [functools.partial(write, "absent/d")])
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_each_task_has_its_own_fork_and_an_error_reaches_the_caller(tmp_path):
    command = [sys.executable, "-c", _PROGRAM]
    result = subprocess.run(command, cwd=tmp_path, env=ENVIRONMENT, capture_output=True, text=True)
    assert result.stdout == "4\n"
    assert result.stderr.count("FileNotFoundError") == 1
