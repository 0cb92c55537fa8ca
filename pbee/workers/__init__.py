"""Worker processes, on this machine or a cluster."""

from contextlib import AbstractContextManager
from pathlib import Path

from pbee.errors import check_whole
from pbee.workers.local import LocalWorkers, Workers, usable_cores

MOST_WORKERS = 512


def start_workers(
    count: int | None = None, scheduler: str | None = None, log: Path | None = None
) -> AbstractContextManager[Workers]:
    """One process a core, or `count`, or the workers of a Dask scheduler. What they print goes to `log`."""
    count = usable_cores() if count is None else count
    check_whole("workers", count, 1, MOST_WORKERS)
    if scheduler is None:
        return LocalWorkers(count, log)
    from pbee.workers.cluster import ClusterWorkers

    return ClusterWorkers(scheduler)
