"""Workers on a Dask cluster.

Each Dask thread runs its tasks in a local worker process of its own. So OpenSees never shares or
aborts a Dask worker, a task that hangs can be stopped, and results are those of a local run.
"""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from typing import Any, Self

import pbee
from pbee.errors import AnalysisError, InputError, NotInstalled
from pbee.workers.local import LocalWorkers, WorkerLost

_CONNECT_SECONDS = 10
_IDLE_SECONDS = 30


class _Spare:
    """This Dask worker's idle processes. They are stopped once no task has come for a while."""

    lock = threading.Lock()
    idle: list[LocalWorkers] = []  # noqa: RUF012 (one list a process is the point)
    sweep: threading.Timer | None = None

    @classmethod
    def take(cls) -> LocalWorkers:
        with cls.lock:
            return cls.idle.pop() if cls.idle else LocalWorkers(1)

    @classmethod
    def give_back(cls, worker: LocalWorkers) -> None:
        with cls.lock:
            cls.idle.append(worker)
            if cls.sweep is not None:
                cls.sweep.cancel()
            cls.sweep = threading.Timer(_IDLE_SECONDS, cls.stop)
            cls.sweep.daemon = True
            cls.sweep.start()

    @classmethod
    def stop(cls) -> None:
        with cls.lock:
            while cls.idle:
                cls.idle.pop().close()


def _run(version: str, function: Callable[..., Any], arguments: tuple[Any, ...], timeout: float | None) -> Any:
    if version != pbee.__version__:
        raise InputError(f"a cluster worker has pbee {pbee.__version__}, and this machine {version}. Install the same.")
    worker = _Spare.take()
    try:
        return worker.submit(function, *arguments, timeout=timeout).result()
    finally:
        _Spare.give_back(worker)


class ClusterWorkers:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise NotInstalled("--scheduler needs Dask", "cluster") from None
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}). Start one, and give its tcp://HOST:PORT."
            ) from None
        self._killed = distributed.KilledWorker
        self._pending: set[Any] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with contextlib.suppress(OSError):
            self._client.close()

    @property
    def count(self) -> int:
        """As the cluster is now: a batch system adds workers while the run goes on."""
        try:
            return max(sum(self._client.nthreads().values()), 1)
        except (OSError, AttributeError, RuntimeError):
            raise AnalysisError(_GONE) from None

    def submit(self, function: Callable[..., Any], *arguments: Any, timeout: float | None = None) -> Future[Any]:
        outcome: Future[Any] = Future()

        def finish(task: Any) -> None:
            self._pending.discard(task)
            try:
                outcome.set_result(task.result())
            except self._killed:
                outcome.set_exception(WorkerLost("the cluster lost several workers on one task."))
            except (CancelledError, OSError):
                outcome.set_exception(AnalysisError(_GONE))
            except Exception as error:
                outcome.set_exception(error)

        task = self._client.submit(_run, pbee.__version__, function, arguments, timeout, pure=False)
        self._pending.add(task)  # Dask drops a task that nothing refers to
        task.add_done_callback(finish)
        return outcome


_GONE = "the Dask scheduler is gone. The finished analyses are kept: start it, and run the same command again."
