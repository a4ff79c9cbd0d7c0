"""python -m benchmarks [PART ...]: the speed benchmarks, or the parts that are named."""

import importlib
import sys

PARTS = (
    "stages",
    "solves",
    "processes",
    "sweeps",
    "load_cases",
    "first_run",
    "scaling",
    "structures",
    "histories",
    "results",
    "site_map",
)

for part in sys.argv[1:] or PARTS:
    importlib.import_module(f"benchmarks.{part}").main()
