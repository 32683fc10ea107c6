"""When a branch and bound is no longer worth waiting for. It counts work, and reads no clock."""

from dataclasses import dataclass, field

from fuzzy_newsvendor.optimizers.gap import gap_between

_TINY = 1e-5
_LEAST_WORK = 1_500_000  # nodes times variables: some seconds
_LEAST_NODES = 500
# The gap closes by about as much at each doubling of the nodes. This many would take far too long.
_DOUBLINGS = 8


@dataclass
class Patience:
    """It is ``lost``, for good, once a search has a tiny gap that is no longer closing."""

    lost: bool = False
    _nodes: int = field(default=0, init=False)
    _gap: float = field(default=0.0, init=False)
    _known: float = field(default=0.0, init=False)

    def begin(self, bound: float) -> None:
        """A new search starts, with a ``bound`` that is known by other means."""
        self._nodes, self._known = 0, bound

    def note(self, nodes: int, variables: int, value: float, bound: float) -> None:
        """Where the search stands. It is judged each time that its nodes have doubled."""
        if nodes < max(2 * self._nodes, _LEAST_NODES, _LEAST_WORK / variables / 2):
            return
        gap, tiny = bound - value, gap_between(value, min(bound, self._known)) <= _TINY
        if self._nodes and tiny and _DOUBLINGS * (self._gap - gap) < gap:
            self.lost = True
        self._nodes, self._gap = nodes, gap
