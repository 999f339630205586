"""The certificate of an integer program, which is version 2: how it is recorded, saved and read back.

`Recorder` is trusted. It keeps a step only once the checker has taken it, so a finished search needs no
second replay, and one that is stopped can answer at once.
"""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import IO, Any, cast

from gmpy2 import mpq, mpz

from exactlp import checker, integer_checker
from exactlp.base import packing
from exactlp.base.arguments import checked
from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, is_named_gzip, replacing
from exactlp.base.outputs import require_replaceable
from exactlp.base.runtime import watched
from exactlp.checker import InvalidCertificate
from exactlp.integer_checker import Replay
from exactlp.lp.certificate import LONG_NUMBER, Certificate
from exactlp.lp.claims import for_checker
from exactlp.lp.documents import model_document, model_from_checker
from exactlp.lp.evidence import Ending, Tree
from exactlp.lp.model import Model
from exactlp.lp.spool import Spool
from exactlp.lp.vector import Vector

_NODE_STEPS = ("split", "leaf", "empty", "open")


@dataclass(frozen=True, repr=False, eq=False)
class IntegerCertificate(Certificate):
    """A Certificate whose evidence is a Tree."""

    def to_dict(self) -> dict[str, Any]:
        """The first line of the certificate's file, with the other lines as a list under "steps"."""
        return _header(self.model) | {"steps": list(tree_of(self).steps)}

    @checked()
    def save(self, path: StrPath) -> None:
        """Write the certificate as `Certificate.save` does, without holding its text in memory."""
        require_replaceable(path)
        text_size = file_size = 0
        with replacing(path) as stream:
            for text, data in _pieces(self, is_named_gzip(path)):
                text_size, file_size = text_size + len(text), file_size + len(data)
                if max(text_size, file_size) > checker.MAX_BYTES:
                    cause = f"it would be over the limit of {checker.MAX_BYTES >> 20} MiB"
                    raise InputError(cause, os.fspath(path))
                stream.write(data)

    @cached_property
    def _accepted(self) -> bool:
        verify(self)
        return True


def _pieces(certificate: Certificate, is_gzip: bool) -> Iterator[tuple[bytes, bytes]]:
    """The file in pieces, each as text and as it is stored.

    A file earns its work by its stored size, and a pipe earns it only as it is read. So where a chunk of
    steps would cost more than the steps before it have earned, the line before it is padded with blanks.
    The first line pays for its own parsing, and stays unpacked if it has long numbers.
    """
    tree, header = tree_of(certificate), json.dumps(_header(certificate.model), separators=(",", ":"))
    pack: Callable[[bytes], bytes] = partial(packing.pack, kind="gzip") if is_gzip else bytes
    store: Callable[[bytes], bytes] = packing.stored if is_gzip else bytes
    yield (text := header.encode()), (store if LONG_NUMBER.search(header) else pack)(text)
    earned = checker.BASE_WORK // 2
    for chunk, work in zip(tree.steps.chunks(), [*tree.steps.marks, tree.work], strict=True):
        while earned < work:
            blanks = b" " * min((work - earned) // checker.WORK_PER_BYTE + 1, 1 << 20)
            earned += checker.WORK_PER_BYTE * len(blanks)
            yield blanks, store(blanks)
        data = pack(text := (b"\n" + chunk)[:-1])
        earned += checker.WORK_PER_BYTE * len(data)
        yield text, data
    yield b"\n", pack(b"\n")


def _integer_indices(model: Model) -> list[int]:
    return [j for j, name in enumerate(model.column_names) if name in model.integers]


def _header(model: Model) -> dict[str, Any]:
    start = {"format": "exactlp-certificate", "version": 2}
    return start | {"integers": _integer_indices(model), "model": model_document(model)}


def tree_of(certificate: Certificate) -> Tree:
    """The evidence of an integer program's certificate."""
    if not isinstance(tree := certificate._evidence, Tree):
        raise InvalidCertificate("the certificate has no tree")
    return tree


def replay_of(model: Model) -> Replay:
    """The checker at the root of an integer model."""
    if not model.integral:
        raise InvalidCertificate("a tree is about an integer program, and this model is an LP")
    return Replay(for_checker(model.relaxation()), _integer_indices(model))


def verify(certificate: Certificate) -> None:
    """Replay a Certificate object from its start, and confirm all that it says. Raises InvalidCertificate."""
    tree = tree_of(certificate)
    replay = integer_checker.run(replay_of(certificate.model), watched(tree.steps))
    if replay.status != certificate.status:
        raise InvalidCertificate(f"the certificate has no evidence of the status {certificate.status!r}")
    if _proven_tree(replay, tree.nodes, tree.steps, tree.work) != tree:
        raise InvalidCertificate("the certificate's point, ray or bound is not the one that its steps prove")


def _proven_tree(replay: Replay, nodes: int, steps: Spool, work: int) -> Tree:
    """The steps of a replay that has ended, with what they prove."""
    if replay.status is None:
        raise InvalidCertificate("the certificate has no end")
    point, ray = (
        Vector({j: mpq(p) for j, (p, _) in vector.entries.items() if p}, mpz(vector.denominator[0]))
        for vector in (replay.point, replay.ray)
    )
    objective, bound = (value and mpq(*value) for value in replay.proven())
    return Tree(cast(Ending, replay.status), point, ray, objective, bound, nodes, steps, work)


class _Meter(checker.Budget):
    """A budget that only counts."""

    def spend(self, steps: int) -> None:
        self.spent += steps


class _Log:
    """The steps that a replay has taken, and how many of them are nodes outside the proofs of cuts."""

    def __init__(self, replay: Replay, budget: checker.Budget) -> None:
        self.replay, self.budget, self.steps, self.nodes = replay, budget, Spool(), 0

    def kept(self, lines: Iterable[str]) -> Iterator[str]:
        """Pass the lines on to the replay, and keep each one once it has been taken."""
        for line in lines:
            is_outside_cuts = self.replay.goal is None
            yield line
            if line:
                self.keep(line, is_outside_cuts)

    def keep(self, line: str, is_outside_cuts: bool) -> None:
        self.steps.append(line, self.budget.spent)
        self.nodes += is_outside_cuts and line.startswith(_NODE_STEPS)

    def certificate(self, model: Model) -> Certificate:
        """The certificate of a replay that has ended."""
        tree = _proven_tree(self.replay, self.nodes, self.steps, self.budget.spent)
        certificate = IntegerCertificate(model, tree.status, tree)
        vars(certificate)["_accepted"] = True
        return certificate


class Recorder:
    """A certificate of `model` in the making. `replay` is the checker's state, which is only to be read."""

    def __init__(self, model: Model) -> None:
        self.model, self._meter = model, _Meter()
        with self._meter:
            self.replay = replay_of(model)
        self._log = _Log(self.replay, self._meter)
        self._is_between_steps = True

    def write(self, line: str) -> None:
        """Add a step. If the checker rejects it, this raises InvalidCertificate and the step is left out.

        Any other exception, such as Ctrl-C, may leave a step half taken, so no later step is accepted.
        """
        if not self._is_between_steps:
            raise RuntimeError("an earlier step was interrupted, so this certificate cannot be continued")
        is_outside_cuts, spent = self.replay.goal is None, self._meter.spent
        self._is_between_steps = False
        try:
            with self._meter:
                self.replay.step(line)
        except InvalidCertificate:
            self._meter.spent, self._is_between_steps = spent, True
            raise
        self._log.keep(line, is_outside_cuts)
        self._is_between_steps = True

    def finish(self, status: Ending) -> Certificate:
        """End the complete tree with this status, and return the certificate if the checker agrees."""
        values = ("none" if value is None else str(mpq(*value)) for value in self.replay.proven())
        self.write(" ".join(["end", status, *values]))
        return self._log.certificate(self.model)


def from_file(start: bytes, file: IO[bytes]) -> Certificate:
    """Replay a file of which `start` has been read. The caller sets the budget."""
    return _replayed(*integer_checker.decode(start, file))


def from_document(document: dict[str, Any]) -> Certificate:
    """Replay what `to_dict` gives. The caller sets the budget."""
    steps = document.get("steps")
    if not (isinstance(steps, list) and all(isinstance(step, str) for step in steps)):
        raise InvalidCertificate("the steps must be a list of strings")
    return _replayed(integer_checker.begin({k: v for k, v in document.items() if k != "steps"}), steps)


def _replayed(replay: Replay, lines: Iterable[str]) -> Certificate:
    log = _Log(replay, checker.BUDGET.get() or _Meter())
    integer_checker.run(replay, log.kept(watched(lines)))
    return log.certificate(model_from_checker(replay.model, replay.integers))
