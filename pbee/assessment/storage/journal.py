"""The analyses of a run, each stored as it comes, so that no work is lost or mixed with another run's."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pbee.errors import InputError
from pbee.support.files import unwritable
from pbee.support.ownership import refuse_foreign

FILE, LOG = "analyses.sqlite", "engine.log"
FORMAT_VERSION = 1
_RESULTS = ("summary.json", "results.nc", "curves.csv")
_MEND = "Choose another --out, or add --overwrite to replace it."


class Journal:
    """Records, as bytes, by engine, source and index."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def get(self, engine: str, source: str, index: int) -> bytes | None:
        query = "SELECT record FROM analyses WHERE engine = ? AND source = ? AND sample = ?"
        row = self._database.execute(query, (engine, source, index)).fetchone()
        return row[0] if row else None

    def put(self, engine: str, source: str, index: int, record: bytes) -> None:
        self._database.execute("INSERT OR REPLACE INTO analyses VALUES (?, ?, ?, ?)", (engine, source, index, record))

    @property
    def is_used(self) -> bool:
        return self._database.execute("SELECT 1 FROM analyses LIMIT 1").fetchone() is not None

    def recall(self, key: str, default: Any = None) -> Any:
        row = self._database.execute("SELECT value FROM notes WHERE key = ?", (key,)).fetchone()
        return json.loads(row[0]) if row else default

    def note(self, key: str, value: Any) -> None:
        self._database.execute("INSERT OR REPLACE INTO notes VALUES (?, ?)", (key, json.dumps(value)))


@contextmanager
def open_journal(
    folder: Path | None, chain: dict[str, Any], settings: dict[str, Any], overwrite: bool
) -> Iterator[Journal]:
    """Holds the folder against other runs. `chain` is all that decides a record, and `settings` the other inputs."""
    path = folder / FILE if folder else None
    if folder is not None and not (folder / FILE).exists():
        _refuse_leftovers(folder, overwrite)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise unwritable(folder, error) from None
    database = None
    try:
        database = sqlite3.connect(path or ":memory:", timeout=0.5, isolation_level=None)
        # The lock is the operating system's, so it ends with the process. With it, WAL needs no shared memory.
        database.execute("PRAGMA locking_mode = EXCLUSIVE")
        if folder is not None and not _is_begun(database, folder):
            _refuse_leftovers(folder, overwrite)
        for pragma in ("journal_mode = WAL", "synchronous = NORMAL"):
            database.execute(f"PRAGMA {pragma}")
        database.execute("BEGIN EXCLUSIVE")
        _claim(database, folder, chain, settings, overwrite)
        database.execute("COMMIT")
        yield Journal(database)
    except sqlite3.DatabaseError as error:
        raise InputError(_explain(error, path)) from None
    finally:
        if database is not None:
            database.close()


def _has_results(folder: Path | None) -> bool:
    return folder is not None and any((folder / name).exists() for name in _RESULTS)


def _refuse_leftovers(folder: Path, overwrite: bool) -> None:
    """With no journal, nothing tells which run the folder's files are of."""
    if _has_results(folder) and not overwrite:
        raise InputError(f"{folder} holds results that this run cannot continue. {_MEND}")
    if (folder / LOG).is_dir() or ((folder / LOG).is_file() and (folder / LOG).stat().st_size):
        refuse_foreign([folder / LOG])


def _is_begun(database: sqlite3.Connection, folder: Path) -> bool:
    """Whether a run has noted its inputs. It only reads, so another program's database stays as it is."""
    version = database.execute("PRAGMA user_version").fetchone()[0]
    tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if version > FORMAT_VERSION:
        raise InputError(f"{folder} was written by a newer pbee. Upgrade pbee, or choose another --out.")
    if tables and not (version and tables == {"notes", "analyses"}):
        raise InputError(f"{folder / FILE} is a database that pbee did not write. Move it, or choose another --out.")
    return bool(tables) and Journal(database).recall("inputs") is not None


def _claim(
    database: sqlite3.Connection, folder: Path | None, chain: dict[str, Any], settings: dict[str, Any], overwrite: bool
) -> None:
    database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    database.execute("CREATE TABLE IF NOT EXISTS notes (key TEXT PRIMARY KEY, value TEXT)")
    database.execute(
        "CREATE TABLE IF NOT EXISTS analyses"
        " (engine TEXT, source TEXT, sample INTEGER, record BLOB, PRIMARY KEY (engine, source, sample))"
    )
    journal, inputs = Journal(database), json.loads(json.dumps(chain | settings))
    stored = journal.recall("inputs", inputs)
    # A run that had no occupancy may be given one: that only adds to its results.
    changed = [name for name in stored if stored[name] != inputs.get(name)]
    # A changed structure is a changed building file too, and once is enough to say so.
    changed = [name for name in changed if name.removesuffix("_file") not in set(changed) - {name}]
    used = journal.is_used or journal.recall("finished_samples")
    if changed and (used or _has_results(folder)) and not overwrite:
        raise InputError(f"{folder} holds a run with another {' and '.join(changed).replace('_', ' ')}. {_MEND}")
    if any(name in chain for name in changed):
        database.execute("DELETE FROM analyses")
    if overwrite:
        database.execute("DELETE FROM notes WHERE key != 'in_rounds'")
    journal.note("inputs", inputs)


def _explain(error: sqlite3.DatabaseError, path: Path | None) -> str:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
        return f"another run is using {path and path.parent}. Wait for it, or choose another --out."
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return (
            f"{path} cannot be written: the disk is full or failing ({error}). The finished analyses are kept: "
            "free some space and run the same command again."
        )
    if name.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
        return f"{path} is damaged ({error}). Choose another --out, or delete that file and add --overwrite."
    return f"{path} cannot be used: {error}. Choose an --out that you can write to."
