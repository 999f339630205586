"""The certificate of an integer program, which is version 2: how it is recorded, saved and read back.

`Recorder` is trusted. It keeps a step only once the checker has taken it, so a finished search needs no
second replay, and one that is stopped can answer at once.
"""

import gzip
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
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
from exactlp.lp.certificate import LONG_NUMBER, Certificate, model_document, model_from_checker
from exactlp.lp.claims import for_checker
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
        tree, header = tree_of(self), json.dumps(_header(self.model), separators=(",", ":")) + "\n"
        if len(header) + tree.steps.size > checker.MAX_BYTES:
            raise InputError(f"it would be over the limit of {checker.MAX_BYTES >> 20} MiB", os.fspath(path))
        pack = _gzip_member if is_named_gzip(path) else bytes
        # A file earns its work by its size, so long numbers stay unpacked, and a costly proof gets blanks.
        store = packing.stored if is_named_gzip(path) else bytes
        missing = _least_size(tree)
        with replacing(path) as stream:
            first = (store if LONG_NUMBER.search(header) else pack)(header.encode())
            for data in (part for parts in ([first], map(pack, tree.steps.chunks())) for part in parts):
                stream.write(data)
                missing -= len(data)
            if missing > 0:
                stream.write(store(b" " * missing + b"\n"))

    @cached_property
    def _accepted(self) -> bool:
        verify(self)
        return True


def _gzip_member(data: bytes) -> bytes:
    return gzip.compress(data, compresslevel=6, mtime=0)


def _least_size(tree: Tree) -> int:
    """The stored bytes that pay for the tree's replay, with half of the base left for reading the model."""
    return (tree.work - checker.BASE_WORK // 2) // checker.WORK_PER_BYTE + 1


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
    """Replay a Certificate object from its start. Raises InvalidCertificate."""
    replay = integer_checker.run(replay_of(certificate.model), watched(tree_of(certificate).steps))
    if replay.status != certificate.status:
        raise InvalidCertificate(f"the certificate has no evidence of the status {certificate.status!r}")


class _Meter(checker.Budget):
    """A budget that only counts."""

    def spend(self, steps: int) -> None:
        self.spent += steps


class _Log:
    """The steps that a replay has taken, and how many of them are nodes outside the proofs of cuts."""

    def __init__(self, replay: Replay) -> None:
        self.replay, self.steps, self.nodes = replay, Spool(), 0

    def kept(self, lines: Iterable[str]) -> Iterator[str]:
        """Pass on the lines that the replay is about to take, and keep them."""
        for line in lines:
            if line:
                self.keep(line, self.replay.goal is None)
            yield line

    def keep(self, line: str, is_outside_cuts: bool) -> None:
        self.steps.append(line)
        self.nodes += is_outside_cuts and line.startswith(_NODE_STEPS)

    def certificate(self, model: Model, work: int) -> Certificate:
        """The certificate of a replay that has ended."""
        replay = self.replay
        if replay.status is None:
            raise InvalidCertificate("the certificate has no end")
        point, ray = (
            Vector({j: mpq(p) for j, (p, _) in vector.entries.items() if p}, mpz(vector.denominator[0]))
            for vector in (replay.point, replay.ray)
        )
        objective, bound = (value and mpq(*value) for value in replay.proven())
        status = cast(Ending, replay.status)
        tree = Tree(status, point, ray, objective, bound, self.nodes, self.steps, work)
        certificate = IntegerCertificate(model, status, tree)
        vars(certificate)["_accepted"] = True
        return certificate


class Recorder:
    """A certificate of `model` in the making. `replay` is the checker's state, which is only to be read."""

    def __init__(self, model: Model) -> None:
        self.model, self._meter = model, _Meter()
        with self._meter:
            self.replay = replay_of(model)
        self._log = _Log(self.replay)

    def write(self, line: str) -> None:
        """Add a step. If the checker rejects it, this raises InvalidCertificate and the step is left out."""
        is_outside_cuts, spent = self.replay.goal is None, self._meter.spent
        try:
            with self._meter:
                self.replay.step(line)
        except InvalidCertificate:
            self._meter.spent = spent
            raise
        self._log.keep(line, is_outside_cuts)

    def finish(self, status: Ending) -> Certificate:
        """End the complete tree with this status, and return the certificate if the checker agrees."""
        values = ("none" if value is None else str(mpq(*value)) for value in self.replay.proven())
        self.write(" ".join(["end", status, *values]))
        return self._log.certificate(self.model, self._meter.spent)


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
    log = _Log(replay)
    integer_checker.run(replay, log.kept(watched(lines)))
    budget = checker.BUDGET.get()
    return log.certificate(model_from_checker(replay.model, replay.integers), budget.spent if budget else 0)
