"""Take up the tree of an earlier certificate: its closed leaves are kept, and its open ones are searched."""

from collections import deque
from collections.abc import Iterator
from itertools import islice

from exactlp.base.runtime import watched
from exactlp.integer.proof import Bounds, Combination, Draft
from exactlp.integer.root import Root
from exactlp.integer.search import NO_PARENT, Node
from exactlp.lp.certificate import Certificate
from exactlp.lp.integer_certificate import tree_of

_STEPS_A_PART = 1000


def tree_steps(certificate: Certificate) -> Iterator[str]:
    """The steps of the tree. The best point is offered apart from them, before them all."""
    return (step for step in tree_of(certificate).steps if not step.startswith(("point", "ray", "end")))


class Stored:
    """The steps of an accepted certificate. Its root ends at the first split or leaf outside a cut."""

    def __init__(self, certificate: Certificate) -> None:
        self.certificate, self._root_length, self._last_name = certificate, 0, 0
        is_in_root, leaves_of_cuts = True, 0
        for step in watched(tree_steps(self.certificate)):
            kind, _, rest = step.partition(" ")
            if kind == "row":
                self._last_name = max(self._last_name, int(rest.partition(" ")[0]))
            elif kind in ("cut", "split", "leaf", "empty", "open"):
                is_in_root &= kind == "cut" or leaves_of_cuts > 0
                leaves_of_cuts += 1 if kind in ("cut", "split") else -1
            self._root_length += is_in_root

    def restore(self, root: Root) -> None:
        root.incumbent.share_with(root.proof)
        root.proof.reserve_names(self._last_name)
        for step in watched(islice(tree_steps(self.certificate), self._root_length)):
            root.proof.repeat(step)

    def parts(self, root: Root, with_bounds: bool) -> Iterator[deque[str] | Node]:
        """The tree below the frozen root. Only a node that may go to a worker needs its bounds."""
        draft, steps = Draft(root.proof.model) if with_bounds else None, deque[str]()
        for k, step in enumerate(tree_steps(self.certificate)):
            if step.startswith("open") or len(steps) >= _STEPS_A_PART:
                yield steps
                steps = deque()
            if step.startswith("open"):
                weight, blank, terms = "".join(step.split(" ", 2)[2:]).partition(" ")
                parent = NO_PARENT._replace(
                    combination=Combination(weight, blank + terms) if weight else None
                )
                yield Node({} if draft is None else _changes(root, draft), parent)
            elif k >= self._root_length:
                steps.append(step)
            if draft is not None:
                draft.repeat(step)
        yield steps


def _changes(root: Root, draft: Draft) -> Bounds:
    """The bounds of the LP's variables in the draft's present node, where they differ from the root's."""
    variables = draft.replay.variables
    own = ((variables.get(variable.name), (lower, upper)) for variable, lower, upper in root.bounds)
    return {v.name: (v.lower, v.upper) for v, at_root in own if v and (v.lower, v.upper) != at_root}
