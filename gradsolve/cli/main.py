"""The gradsolve command."""

import argparse
import errno
import gc
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from gradsolve.cli.options import BAD_INPUT, FAILED, INTERRUPTED
from gradsolve.cli.progress import status_line
from gradsolve.errors import ComputationError, InputError
from gradsolve.version import __version__

_COMMANDS = (
    *("new", "run", "compare", "grow", "sweep", "search", "reliability"),
    *("calibrate", "faces", "weld-group"),
)
_WHEN_LACKING = (MemoryError, OSError, ImportError, RuntimeError, SystemError)
_NO_MEMORY = (
    "failed to map segment",
    "cannot map zero-fill",
    "can't start new thread",
    "bad_alloc",
)


def parser(first_word: str = "") -> argparse.ArgumentParser:
    """Build the parser. If the first word names a command, no other command is imported."""
    top = argparse.ArgumentParser(
        prog="gradsolve",
        description="Find where a welded joint will crack, and how long it will last.",
        epilog="To begin: gradsolve new cruciform > joint.toml; gradsolve run joint.toml",
        allow_abbrev=False,  # an abbreviation would break when an option is added
    )
    top.add_argument("--version", action="version", version=f"gradsolve {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in [first_word] if first_word in _COMMANDS else _COMMANDS:
        module = importlib.import_module(f"gradsolve.cli.{name.replace('-', '_')}")
        summary = module.__doc__
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(execute=module.execute)
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        options = parser(*words[:1]).parse_args(words)
        with status_line():
            text, status = options.execute(options)
    except (InputError, ComputationError) as error:
        print(f"gradsolve: error: {error}", file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else FAILED
    except (KeyboardInterrupt, *_WHEN_LACKING) as error:
        if isinstance(error.__cause__, SystemExit):  # a signal, which Python has wrapped
            raise error.__cause__ from None
        if KeyboardInterrupt in (type(error), type(error.__cause__)):
            print("gradsolve: interrupted", file=sys.stderr)
            return INTERRUPTED
        if not (lack := _lack(error)):
            raise
        print(f"gradsolve: error: {lack}", file=sys.stderr)
        return FAILED
    print(text.rstrip("\n"))
    return int(status)


def _lack(error: BaseException | None) -> str | None:
    """Return what the machine has run out of, if that has caused an error.

    Without memory, a library cannot be loaded or a thread started, and only their texts say so.
    """
    while error:
        number = getattr(error, "errno", None)
        if number in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG) or "usable temp" in str(error):
            return f"the disk is full: {error}. Free some space, or set TMPDIR to another disk"
        said = any(words in str(error) for words in _NO_MEMORY)
        if isinstance(error, MemoryError) or number == errno.ENOMEM or said:
            return "out of memory. Lower analysis.max_unknowns, or give the process more"
        error = error.__cause__ or error.__context__
    return None


def _terminate(number: int, _: object) -> NoReturn:
    """Unwind on SIGTERM or SIGHUP, so that workers end and temporary files are removed."""
    signal.signal(number, signal.SIG_IGN)
    raise SystemExit(128 + number)


def start() -> NoReturn:
    """Run the command as the whole of a process, and end that process."""
    # Importing numba makes many objects and no garbage, so collecting often only wastes time.
    gc.set_threshold(200_000, 2, 2)
    # The solver has its own threads. Those of BLAS would spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace", encoding=None if sys.stdout.isatty() else "utf-8")
    for name in ("SIGTERM", "SIGHUP"):
        if (number := getattr(signal, name, None)) and signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _terminate)
    try:
        status = main()
        sys.stdout.flush()
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # then the reader has seen enough
            print(f"gradsolve: error: {error}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = FAILED
    gc.freeze()  # the process is ending, so a last search for garbage would only take time
    sys.exit(status)
