"""Show what is going on, on a terminal only."""

import logging
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def _show(text: str) -> None:
    """Overwrite the line with spaces, since the older Windows console knows no escape codes."""
    width = max(shutil.get_terminal_size().columns - 1, 20)
    print(f"\r{text[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)


class _StatusLine(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _show(record.getMessage())


@contextmanager
def listening(handler: logging.Handler) -> Iterator[None]:
    """Give the package's messages on its progress to a handler, for the length of the block."""
    log = logging.getLogger("gradsolve")
    level = log.level
    log.addHandler(handler)
    log.setLevel(min(log.getEffectiveLevel(), logging.INFO))
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def status_line() -> Iterator[None]:
    """Keep the package's latest log message on one line, and clear it at the end."""
    if not sys.stderr.isatty():
        yield
        return
    try:
        with listening(_StatusLine()):
            yield
    finally:
        _show("")
