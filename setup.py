"""The optional C kernels. Without a compiler the install goes on, and NumPy does their work."""

import sys
from pathlib import Path

from setuptools import Extension, setup

# Without fused multiply-adds, every processor rounds alike.
GCC_FLAGS = ["-O3", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-g0"]
FLAGS = [] if sys.platform == "win32" else GCC_FLAGS
SOURCES = [path for top in ("perception", "sim") for path in sorted(Path(top).rglob("kernels.c"))]

setup(
    ext_modules=[
        Extension(
            ".".join([*source.parent.parts, "_kernels"]),
            [source.as_posix()],
            depends=["perception/kernels.h"],
            extra_compile_args=FLAGS,
            optional=True,
        )
        for source in SOURCES
    ]
)
