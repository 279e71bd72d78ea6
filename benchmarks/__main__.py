"""Runs every benchmark in turn, or one: `python -m benchmarks [NAME [SECTION...]]`."""

import subprocess
import sys

_NAMES = (
    "planners",
    "teams",
    "paper",
    "speed",
    "release",
    "flight",
    "tracking",
    "cameras",
    "sweep",
    "validation",
    "firmware",
    "environments",
    "zones",
    "threats",
    "inputs",
)


def main() -> None:
    chosen, sections = sys.argv[1:2], sys.argv[2:]
    if chosen and chosen[0] not in _NAMES:
        sys.exit(f"benchmark {chosen[0]} is unknown: choose from {', '.join(_NAMES)}")
    failed = []
    for name in chosen or _NAMES:
        print(f"\n# {name}", flush=True)
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *sections]):
            failed.append(name)
    if failed:
        sys.exit(f"failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()
