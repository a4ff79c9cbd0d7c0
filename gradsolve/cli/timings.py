"""Time the stages of a run. Each message of the package's log begins one."""

import logging
import time
from typing import Any


class Timings(logging.Handler):
    """Collects the stages that have ended."""

    def __init__(self) -> None:
        super().__init__()
        self.stages: list[dict[str, Any]] = []
        self._stage, self._since = "loading the solver", time.perf_counter()

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != "gradsolve.parallel.kernels":  # compiling is a part of its stage
            self.begin(record.getMessage())

    def begin(self, stage: str) -> None:
        """End the present stage, and begin the next."""
        now = time.perf_counter()
        self.stages.append({"stage": self._stage, "seconds": round(now - self._since, 3)})
        self._stage, self._since = stage, now

    def __str__(self) -> str:
        rows = [(each["seconds"], each["stage"]) for each in self.stages]
        rows.append((sum(seconds for seconds, _ in rows), "in all"))
        return "\n".join(["Seconds  Stage", *(f"{x:7.2f}  {stage}" for x, stage in rows)])
