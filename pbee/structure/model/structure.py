"""What a building's file stands for: members to price, and a model for any sample."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Literal, NamedTuple

from pbee.quantities import Array, Indices
from pbee.structure.model.mesh import Mesh
from pbee.structure.model.model import Model

Kind = Literal["wall", "column", "beam", "brace"]


class Member(NamedTuple):
    """What is damaged and priced as one."""

    name: str
    kind: Kind
    storey: int
    replacement_cost: float


class Structure(ABC):
    """Only `model` and `examine` may need a worker process."""

    fallback: str | None = None
    """Why the compiled engine cannot run it, if it cannot."""
    angle: float | None = None
    """In degrees, if the first component of a motion must act along one direction."""
    columns_fail: bool = False
    """Whether the axial failure of columns can bring it down, beside its drift."""
    findings: tuple[str, ...] = ()
    """What was taken from a model, rather than from the user's word."""
    warnings: tuple[str, ...] = ()
    assumed_prices: tuple[str, ...] = ()
    """Those of the warnings that do not bear on FEMA P-58."""

    @property
    @abstractmethod
    def members(self) -> tuple[Member, ...]: ...

    @property
    @abstractmethod
    def assessed(self) -> Indices:
        """The members that have hinges."""

    @property
    @abstractmethod
    def mesh(self) -> Mesh | None:
        """None for a stored run's script, which is not run again."""

    @abstractmethod
    def model(self, values: Mapping[str, float] | None = None) -> Model:
        """At these values of the building's variables, or else at their means."""

    @abstractmethod
    def examine(self) -> Array:
        """The periods of the mean building, once it has been found to make sense."""
