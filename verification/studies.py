"""Each study yields its figures, and its docstring is their heading."""

from verification import ductile, dynamics, explicit, statics, stochastic

QUICK = (
    explicit.by_auto,
    explicit.review,
    explicit.mooring_dolphin,
    explicit.eight_planes,
    explicit.closed_limit_states,
    statics.cantilever,
    ductile.mechanisms,
    stochastic.frame,
)
SLOW = (
    stochastic.tunnel,
    ductile.systems,
    statics.chapter_three,
    statics.uncertain_index,
    statics.collapse,
    dynamics.chapter_four,
    dynamics.hybrid_method,
)
