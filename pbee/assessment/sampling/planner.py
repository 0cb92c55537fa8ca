"""Which earthquakes to analyse. A run grows in rounds, and each learns from the analyses of those before it."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from pbee.assessment.chain import Chain
from pbee.assessment.observations import Record
from pbee.assessment.sampling import rounds
from pbee.assessment.sampling.dispatch import Dispatcher
from pbee.assessment.sampling.score import Score, Signs
from pbee.quantities import Array, Indices
from pbee.reliability.sampling import strata
from pbee.reliability.sampling.strata import Plan
from pbee.reliability.sampling.two_phase import Lined

METHODS = ("stratified", "monte-carlo")
# In samples a source. After the last, each round adds as many as that.
_ENDS = (20, 50, 100, 200, 500, 1000)
_MOST_TAUGHT, _ROUNDS_TAUGHT = 1500, 5


class Seen(NamedTuple):
    """Of the last plan's samples."""

    records: Record
    losses: Array


class Planner(Protocol):
    def stop_after(self, samples: int) -> float:
        """How far a run of so many samples a source may grow before the planner must see its losses."""

    def plan(self, samples: int, seen: Seen | None) -> Plan:
        """With `samples` analyses a source, on average."""


def round_end(samples: int) -> int:
    """The first past so many."""
    return next((end for end in _ENDS if end > samples), (samples // _ENDS[-1] + 1) * _ENDS[-1])


class Fixed:
    """Another run's, or that of stripes."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def stop_after(self, samples: int) -> float:
        return np.inf

    def plan(self, samples: int, seen: Seen | None) -> Plan:
        return self._plan


class Plain:
    def __init__(self, chain: Chain) -> None:
        self._rates = [source.annual_rate for source in chain.site.sources.values()]

    def stop_after(self, samples: int) -> float:
        return round_end(samples)

    def plan(self, samples: int, seen: Seen | None) -> Plan:
        return strata.monte_carlo(self._rates, samples)


class Learning:
    def __init__(self, dispatcher: Dispatcher[Chain], period: float) -> None:
        self._dispatcher, self._period, self._sources = dispatcher, period, len(dispatcher.chain.site.sources)
        self._round, self._number, self._start, self._end = rounds.before_any(dispatcher.chain), 0, 0, 0
        # Each round's chosen samples, by the names of a design's fields, and what the round counts for.
        self._chosen: list[dict[str, Any]] = []
        self._worths: list[float] = []
        self._order: Indices = np.arange(0)
        self._lessons: list[_Lesson] = []

    def stop_after(self, samples: int) -> float:
        return round_end(samples)

    def plan(self, samples: int, seen: Seen | None) -> Plan:
        if samples > self._end:
            self._begin_round(seen)
        count, number = self._sources * (samples - self._start), self._number
        parts, weights = [], self._round.choose(self._dispatcher.chain, count)
        for source, (pool, weight) in enumerate(zip(self._round.pools, weights, strict=True)):
            places = np.flatnonzero(weight)
            part = {
                "index": pool.indices[places],
                "weight": weight[places],
                "stratum": places,
                "band": pool.band[places],
            }
            part["own_share"] = pool.mass[places] / weight[places]
            same = {"population": source, "round": number, "candidates": len(weight)}
            parts.append(part | {name: np.full(len(places), value) for name, value in same.items()})
        self._chosen[number:] = [_joined(parts)]
        self._worths[number:] = [_worth(count, self._sources * self._start, self._sources)]
        fields = _joined(self._chosen)
        fields["weight"] = fields["weight"] * (np.array(self._worths) / sum(self._worths))[fields["round"]]
        self._order = np.lexsort((fields["index"], fields["population"]))
        index = fields.pop("index")[self._order]
        return Plan(index, Lined(**{name: values[self._order] for name, values in fields.items()}))

    def _begin_round(self, seen: Seen | None) -> None:
        score = None
        if seen is not None:
            last = self._chosen[-1]
            places = (last["stratum"][last["population"] == source] for source in range(self._sources))
            signs = Signs.join([own.take(rows) for own, rows in zip(self._round.signs, places, strict=True)])
            rows = np.argsort(self._order)[-len(last["index"]) :]
            self._lessons = [
                *self._lessons[1 - _ROUNDS_TAUGHT :],
                _Lesson(signs, seen.records[rows], seen.losses[rows]),
            ]
            (score,) = self._dispatcher.all(_learn, [(_Lesson.of(self._lessons),)])
        self._number, self._start, self._end = len(self._chosen), self._end, round_end(self._end)
        analyses = self._sources * (self._end - self._start)
        self._round = rounds.following(self._round, self._dispatcher, self._period, score, analyses)


@dataclass(frozen=True, eq=False)
class _Lesson:
    signs: Signs
    records: Record
    losses: Array

    @staticmethod
    def of(lessons: list["_Lesson"]) -> "_Lesson":
        """Evenly thinned, if they are too many."""
        records, losses = (
            np.concatenate([own.records for own in lessons]),
            np.concatenate([own.losses for own in lessons]),
        )
        rows = np.unique(np.linspace(0, len(losses) - 1, _MOST_TAUGHT).astype(int))
        return _Lesson(Signs.join([own.signs for own in lessons]).take(rows), records[rows], losses[rows])


def _learn(chain: Chain, lesson: _Lesson) -> Score | None:
    """On a worker, whose one thread gives the same sums on any number of cores."""
    return Score.learnt(chain, lesson.signs, lesson.records, lesson.losses)


def _worth(count: int, taught: int, sources: int) -> float:
    """A round's weight beside the others. It goes by sizes alone: one that followed the losses would bias them."""
    return count * count / (count + 10 * sources) * (taught + 20) / (taught + 200)


def _joined(parts: list[dict[str, Any]]) -> dict[str, Any]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
