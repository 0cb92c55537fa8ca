"""Analyses of named samples: from the journal if they are there, and else from the workers."""

from collections.abc import Callable, Iterator

import numpy as np

from pbee.assessment.chain import Chain
from pbee.assessment.observations import Record
from pbee.assessment.sampling.dispatch import Dispatcher
from pbee.assessment.storage.journal import Journal
from pbee.errors import AnalysisError
from pbee.ground_motion.suites import Recording
from pbee.reliability.sampling.strata import Plan
from pbee.structure.engines import engine_named
from pbee.structure.opensees import library
from pbee.workers.local import WorkerLost

Key = tuple[str, int]

# Seconds after which a worker counts as hung: far beyond the longest analysis that the limits allow for the tower.
TIMEOUTS = {"compiled": 600.0, "opensees": 4 * 3600.0}
# So many samples in a row that lose their workers point to the set-up, and not to the samples.
_MOST_LOST_IN_A_ROW = 5


def keys_of(chain: Chain, plan: Plan) -> list[Key]:
    names = list(chain.site.sources)
    return [(names[p], i) for p, i in zip(plan.design.population.tolist(), plan.index.tolist(), strict=True)]


class Analyses:
    """In one engine. Only `make` may be called from another thread than the journal's."""

    def __init__(self, dispatcher: Dispatcher[Chain], journal: Journal, engine: str, timeout: float | None) -> None:
        self.dispatcher, self.journal, self.engine = dispatcher, journal, engine
        self.timeout, self.reused = timeout or TIMEOUTS[engine], 0
        self._known: dict[Key, bytes] = {}

    def missing(self, keys: list[Key]) -> list[Key]:
        for key in keys:
            if key not in self._known and (stored := self.journal.get(self.engine, *key)) is not None:
                self._known[key], self.reused = stored, self.reused + 1
        return [key for key in keys if key not in self._known]

    def make(self, keys: list[Key]) -> Iterator[tuple[Key, bytes | None]]:
        """As they come. None is of a sample that lost a worker at every attempt."""
        if keys and self.engine == "opensees":
            self.dispatcher.all(_load_opensees, [()])
        # Sources take turns, which keeps the estimate of the time left steady.
        order, lost_in_a_row = np.argsort(np.arange(len(keys)) * 0.618034 % 1), 0
        calls = ((self.engine, *keys[place], self.dispatcher.chain.site.recording(keys[place][1])) for place in order)
        for (_, source, index, _), result in self.dispatcher.each(_analyse, calls, self.timeout):
            lost_in_a_row = lost_in_a_row + 1 if isinstance(result, WorkerLost) else 0
            if lost_in_a_row == _MOST_LOST_IN_A_ROW:
                raise AnalysisError(
                    f"{result} The samples before it were lost too: see engine.log, or raise --timeout."
                )
            yield (source, index), None if lost_in_a_row else result

    def keep(self, key: Key, result: bytes | None) -> None:
        if result is None:
            # Not stored, so that the next run tries it again.
            chain = self.dispatcher.chain
            self._known[key] = chain.analyse(None, *key, chain.site.recording(key[1])).tobytes()
        else:
            self.journal.put(self.engine, *key, result)
            self._known[key] = result

    def records(self, keys: list[Key], count: Callable[[int], None] = lambda done: None) -> Record:
        """`count` is told how many are there, as that grows."""
        missing = self.missing(keys)
        count(len(keys) - len(missing))
        for done, made in enumerate(self.make(missing), start=len(keys) - len(missing) + 1):
            self.keep(*made)
            count(done)
        return np.frombuffer(bytearray().join(self._known[key] for key in keys), self.dispatcher.chain.record_type)


def _analyse(chain: Chain, engine: str, source: str, index: int, recording: Recording | None) -> bytes:
    return chain.analyse(engine_named(engine), source, index, recording).tobytes()


def _load_opensees(_: Chain) -> None:
    library.opensees()
