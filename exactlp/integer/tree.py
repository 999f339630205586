"""The rest of a tree, in the certificate's order: steps that wait for the checker, and open nodes.

The steps come from an earlier certificate or from workers. Neither is trusted: a leaf that the checker
rejects is searched again here, like an open node.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from exactlp.integer.search import NO_PARENT, Node, Search

if TYPE_CHECKING:
    from exactlp.integer.sharing import Job, Sharing

_STEPS_AT_ONCE = 100
_ENDS_A_NODE = ("leaf", "open", "empty")


class Tree:
    """A search and what follows its present subtree. `stored` has the parts of an earlier certificate."""

    def __init__(self, search: Search, stored: Iterable[deque[str] | Node] = ()) -> None:
        self.search, self.proof = search, search.proof
        self._parts: deque[deque[str] | Node | Job] = deque()
        self._stored = iter(stored)
        self._sharing: Sharing | None = None

    @property
    def bound(self) -> float:
        """The least LP value of the unfinished nodes that are in sight, which is only for display."""
        values = [node.parent.value for part in self._parts for node in _nodes_of(part)]
        least = min(values, default=math.inf)
        return max(self.search.root.value, least if self.search.is_idle else min(least, self.search.bound))

    def seconds_left(self, age: float) -> float:
        """A rough estimate, from the share of the tree that has been finished at this age."""
        left = self.search.unfinished_share + sum(n.parent.share for p in self._parts for n in _nodes_of(p))
        return age * left / (1 - left) if left < 1 else math.inf

    @property
    def is_shared(self) -> bool:
        return self._sharing is not None

    def share(self, sharing: "Sharing | None" = None) -> None:
        """Hand the nodes that the search holds to the workers, and likewise all later ones."""
        self._sharing = self._sharing or sharing
        if self._sharing is not None and self._sharing.is_usable:
            self._parts.extendleft(reversed(self.search.hand_over()))

    def step(self) -> None:
        """Do a little: search a node, pass some steps to the checker, or wait a moment for a worker."""
        if not self.search.is_idle:
            return self.search.step()
        self._parts += islice(self._stored, max(0, (64 if self._sharing else 1) - len(self._parts)))
        if self._sharing is not None:
            self._parts = self._sharing.exchange(self._parts)
        part = self._parts[0] if self._parts else None
        if isinstance(part, deque):
            if not self._feed(part):
                self.search.enter(NO_PARENT)
        elif part is None or isinstance(part, Node):
            self.search.enter(part.parent if part else NO_PARENT)
            if part:
                self._parts.popleft()
        elif self._sharing is not None:
            self._sharing.wait()
        return None

    def _feed(self, steps: deque[str]) -> bool:
        """Pass on some of the first part's steps. Returns False if the checker rejects a node's end."""
        self.search.root.incumbent.share_with(self.proof)
        for _ in range(min(len(steps), _STEPS_AT_ONCE)):
            if not self.proof.attempt(step := steps.popleft()) and step.startswith(_ENDS_A_NODE):
                return self.proof.replay.is_complete
        if not steps:
            self._parts.popleft()
        return True

    def close(self) -> None:
        """Call off the workers' jobs, and keep what they have finished."""
        if self._sharing is not None:
            self._parts, self._sharing = self._sharing.close(self._parts), None

    def leave_open(self) -> None:
        """Complete the proof with all the steps that wait, and with an open leaf for each unfinished node."""
        self.close()
        self.search.leave_open()
        while not self.proof.replay.is_complete:
            self.step()
            self.search.leave_open()


def _nodes_of(part: "deque[str] | Node | Job") -> Iterator[Node]:
    if not isinstance(part, deque):
        yield from [part] if isinstance(part, Node) else part.nodes
