"""python -m benchmarks [PART ...]: the speed benchmarks, or the parts that are named."""

import subprocess
import sys

PARTS = (
    "stages",
    "solves",
    "processes",
    "sweeps",
    "load_cases",
    "thin_walls",
    "even_welds",
    "first_run",
    "scaling",
    "structures",
    "fabrications",
    "shells",
    "codes",
    "cracks",
    "histories",
    "results",
    "site_map",
)

# Each in a process of its own, since a child's peak of memory starts from its parent's.
for part in sys.argv[1:] or PARTS:
    subprocess.run(
        [sys.executable, "-c", f"from benchmarks.{part} import main; main()"], check=True
    )
