"""Read text in any usual encoding, and write files whole or not at all."""

import codecs
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gradsolve.errors import ComputationError, FileError, InputError

PathLike = str | os.PathLike[str]
PICTURES = (".png", ".svg", ".pdf")
PAGES = (".html", ".htm")
_TABLES = (".csv", ".tsv", ".txt", ".dat", ".asc", ".xy", ".xyz", ".prn", ".xlsx", ".xlsm")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def check_readable(path: Path, limit: int) -> None:
    """Refuse a file that is missing, empty or larger than `limit` bytes."""
    try:
        if path.is_dir():
            raise FileError(path, "is a folder, not a file")
        size = path.stat().st_size
        if path.is_file():
            path.open("rb").close()
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror}") from None
    if size > limit:
        raise FileError(path, f"is {size / 1e6:.1f} MB; the limit is {limit / 1e6:g} MB")
    if not size and path.is_file():
        raise FileError(path, "is empty")


def tables_in(folder: Path) -> list[Path]:
    """Return the files of a folder that may be tables, going by their names."""
    try:
        files = sorted(file for file in folder.iterdir() if file.suffix.lower() in _TABLES)
    except OSError as error:
        raise FileError(folder, f"cannot be read: {error.strerror}") from None
    return [file for file in files if file.is_file() and not file.name.startswith((".", "~$"))]


def read_bytes(path: Path, limit: int) -> bytes:
    """Return the contents of a file of at most `limit` bytes."""
    check_readable(path, limit)
    with path.open("rb") as file:
        data = file.read(path.stat().st_size or limit + 1)  # a pipe has no size
    if len(data) > limit:
        raise FileError(path, f"is larger than the limit, {limit / 1e6:g} MB")
    return data


def encoding_of(data: bytes) -> str:
    """Return UTF-8, UTF-16 or UTF-32 if the start of a file can be that, or else Windows-1252."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:200:2], data[1:200:2]
    if max(even.count(0), odd.count(0)) > len(even) / 2:
        return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8-sig"


def read_text(path: Path, limit: int) -> str:
    """Return the text of a file, with its line ends made plain."""
    data = read_bytes(path, limit)
    text = data.decode(encoding_of(data), errors="replace")
    if "\0" in text:
        raise FileError(path, "is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def check_writable(path: PathLike, suffixes: tuple[str, ...]) -> Path:
    """Refuse, before any work is done, a name that cannot be written."""
    path = Path(path)
    if path.suffix.lower() not in suffixes:
        raise FileError(path, f"the name must end in {' or '.join(suffixes)}")
    if os.path.isdir(path) or not os.path.isdir(path.parent):
        cause = "it is a folder" if os.path.isdir(path) else f"there is no folder {path.parent}"
        raise FileError(path, f"cannot be written: {cause}")
    if not os.access(path.parent, os.W_OK):
        raise FileError(path, f"cannot be written: no permission in {path.parent}")
    return path


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Give a temporary name to write to, which replaces `path` once the block has ended well."""
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".gradsolve-{os.urandom(4).hex()}{target.suffix.lower()}")
    try:
        yield draft
        draft.replace(target)
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}") from None
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def private_folder() -> Iterator[Path]:
    """Give a temporary folder, in which no other user can write."""
    with tempfile.TemporaryDirectory(prefix="gradsolve-", ignore_cleanup_errors=True) as name:
        yield Path(name)


@contextmanager
def about(path: PathLike) -> Iterator[None]:
    """Put a file's name before the errors that the block raises, unless they have it already."""
    try:
        yield
    except (InputError, ComputationError) as error:
        if getattr(error, "file", None) in (str(path), str(Path(path).absolute())):
            raise
        if isinstance(error, InputError):
            raise FileError(path, str(error)) from error.__cause__
        named = ComputationError(f"{path}: {error}")
        named.file = str(path)
        raise named from None


def refuse_overwriting(output: Path, inputs: list[Path]) -> None:
    """Refuse an output that is one of the inputs."""
    if output.resolve() in (path.resolve() for path in inputs):
        raise FileError(output, "is an input too, and would be lost. Give another name")
