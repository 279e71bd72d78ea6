"""Prints pyproject.toml's lower bounds as pip constraints, for `make lowest`."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = [lines for name, lines in project["optional-dependencies"].items() if name != "dev"]
for line in sorted({*project["dependencies"], *(line for lines in extras for line in lines)}):
    if bound := re.match(r"([\w.-]+)>=([\w.]+)", line):
        print(f"{bound[1]}=={bound[2]}")
