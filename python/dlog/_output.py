"""Documents that go to a text or a file."""

from __future__ import annotations

import os
from pathlib import Path

from ._connection import Call
from ._errors import UsageError

ENDINGS = {".ttl": "turtle", ".nt": "ntriples", ".owl": "rdfxml", ".rdf": "rdfxml", ".ofn": "functional"}


def syntax(file: str | os.PathLike[str] | None, chosen: str | None) -> str:
    ending = Path(file or "").suffix.lower()
    if not chosen and ending and ending not in ENDINGS:
        raise UsageError(f"{file}: give it one of the endings {', '.join(ENDINGS)}, or choose a format")
    return chosen or ENDINGS.get(ending, "turtle")


def written(call: Call, file: str | os.PathLike[str] | None) -> str | None:
    """The text, unless it goes to `file`. One that is there stays as it is unless all goes well."""
    if file is None:
        return b"".join(call).decode()
    path = Path(file).expanduser().resolve()
    # A pipe or a device cannot be replaced.
    is_special = path.exists() and not path.is_file()
    draft = path if is_special else path.with_name(f".{path.name}.{os.urandom(4).hex()}")
    try:
        with draft.open("wb") as out:
            out.writelines(call)
        draft.replace(path)
    except OSError as error:
        if not error.errno:  # The request has passed its time limit.
            raise
        raise UsageError(f"cannot write {file}: {error.strerror}") from error
    finally:
        call.job.close(0)
        if not is_special:
            draft.unlink(missing_ok=True)
    return None
