"""A claim about a model with its evidence, and the bridge between it and the checker."""

import io
import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from functools import cached_property, partial
from typing import IO, Any, TypeVar, cast

from gmpy2 import mpq, mpz

from exactlp import checker
from exactlp.base import packing
from exactlp.base.arguments import PATH, Kind, checked
from exactlp.base.errors import InputError, LimitReached
from exactlp.base.files import (
    StrPath,
    encoded,
    is_named_gzip,
    reading,
    replacing,
    require_plain_or_gzip,
)
from exactlp.base.outputs import require_replaceable
from exactlp.base.runtime import checkpoint, is_watched, limit_time, progress, warn
from exactlp.base.streams import is_stream
from exactlp.checker import InvalidCertificate
from exactlp.lp.claims import bound_by, claim_of, for_checker, pair_of
from exactlp.lp.documents import first_difference, number_text, vector_document
from exactlp.lp.documents import model_document as model_document
from exactlp.lp.documents import model_from_checker as model_from_checker
from exactlp.lp.evidence import Bounded, Claims, Ending, Evidence, Infeasible, Tree, Unbounded, evidence_for
from exactlp.lp.model import MODEL, Model, require_continuous
from exactlp.lp.vector import EMPTY, Vector

# Random digits pack to under a half. Long numbers that pack far better would lose most of their work limit.
_TIGHT_PACKING = 10
LONG_NUMBER = re.compile(r'["/-][0-9]{641}')
# A file this small, with no long number, is checked sooner than a process starts.
_QUICK_BYTES = 1 << 14
_NO_EVIDENCE = Infeasible()
NOT_ONE_ANSWER = "this certificate has many claims, and not the model's own answer: only `check` reads it"

Other = TypeVar("Other")
# Checks an open file whose start has been read. For a format not its own, it reads nothing and returns None.
OtherFormat = Callable[[bytes, IO[bytes]], Other | None]


class UnreadableCertificate(InputError, InvalidCertificate):
    """`check` was given no certificate that it reads.

    That is bad input, and says nothing about a claim. It is an InvalidCertificate too, so that a program
    which catches only that never takes such a file for a proof, nor crashes on it.
    """


@dataclass(frozen=True, repr=False, eq=False)
class Certificate:
    """The evidence that a `model` has a `status`, in the model's own rows and columns.

    Get one from a Solution, or from `check`. It holds the whole model, so it can be replayed by itself.
    For an integer program, the status may also be "within_gap" or "limit". For an LP, `certify` may
    prove only a "bound". That of `bounds` has the status "claims", and that of `simplify` "simplified".

    >>> import exactlp
    >>> exactlp.solve(exactlp.read("examples/mora.lp")).certificate.status
    'optimal'
    """

    model: Model
    status: Ending
    _evidence: Evidence | Tree | Claims = _NO_EVIDENCE

    def to_dict(self) -> dict[str, Any]:
        """The certificate as the dictionary of its file format.

        For an integer program, that is the file's first line, with the other lines as a list under "steps".

        >>> import exactlp
        >>> exactlp.solve(exactlp.read("examples/mora.lp")).certificate.to_dict()["objective"]
        '472'
        """
        document: dict[str, Any] = {"format": "exactlp-certificate", "version": 1}
        document |= {"model": model_document(require_continuous(self.model)), "status": self.status}
        if self.status == "optimal":
            document["objective"] = number_text(objective_of(self))
        elif self.status == "bound":
            document["bound"] = number_text(self._bound)
        return document | {key: vector_document(vector) for key, vector in vars(evidence_of(self)).items()}

    @checked()
    def save(self, path: StrPath) -> None:
        """Write the certificate atomically, gzipped if the name ends in .gz, and never over a model.

        >>> import exactlp
        >>> exactlp.solve(exactlp.read("examples/mora.lp")).certificate.save("mora.json.gz")
        >>> exactlp.check("mora.json.gz").status
        'optimal'
        """
        require_replaceable(path)
        text = json.dumps(self.to_dict(), separators=(",", ":")) + "\n"
        data = encoded(path, text, "gzip" if is_named_gzip(path) else None)
        if len(text) > max(1 << 17, _TIGHT_PACKING * len(data)) and LONG_NUMBER.search(text):
            data = packing.stored(text.encode())
        if len(text) > checker.MAX_BYTES:
            warn(f"{path}: the certificate has over 1 GiB, which is more than a check will read")
        elif (size := self._least_size(text, len(data))) > len(data):
            padded = text.ljust(size).encode()
            data = packing.stored(padded) if is_named_gzip(path) else padded
        with replacing(path) as stream:
            stream.write(data)

    def _least_size(self, text: str, size: int) -> int:
        """How many bytes the file with this text needs, so that its check is within the limit on work.

        Any number up to its present `size` means that it has enough.
        """
        return 0

    def __repr__(self) -> str:
        return f"<Certificate: {self.status}, for {self.model!r}>"

    @cached_property
    def _scaled_objective(self) -> mpq:
        """The objective at the point, times the point's denominator."""
        data, point = self.model.data, point_in(self)
        values, codes, n = data.values, data.costs, len(data.costs)
        terms = [cost * x for j, x in point.entries.items() if 0 <= j < n and (cost := values[codes[j]])]
        return sum(terms, self.model.offset * point.denominator)

    @cached_property
    def _bound(self) -> mpq:
        """The bound that the multipliers give on the objective."""
        return bound_by(self.model, multipliers_in(self))

    @cached_property
    def _accepted(self) -> bool:
        claim = _claim(self)
        with watched_sums():
            checker.verify(claim)
        return True


class _Watch(checker.Budget):
    """A budget without a limit. The checker asks it before each sum, which serves as a checkpoint."""

    def spend(self, steps: int) -> None:
        self.spent += steps + 20
        if self.spent > 20_000:
            self.spent = 0
            progress("checking")


@contextmanager
def watched_sums() -> Iterator[None]:
    """Let a time limit and a progress display reach into the checker, unless it has a budget already."""
    token = checker.BUDGET.set(
        _Watch() if is_watched() and checker.BUDGET.get() is None else checker.BUDGET.get()
    )
    try:
        yield
    finally:
        checker.BUDGET.reset(token)


def evidence_of(certificate: Certificate) -> Evidence:
    """The evidence of an LP's certificate, whose type tells its status."""
    if isinstance(evidence := certificate._evidence, Tree):
        require_continuous(certificate.model)
        raise InvalidCertificate("a tree is about an integer program, and this model is an LP")
    if isinstance(evidence, Claims):
        raise InputError(NOT_ONE_ANSWER)
    return evidence


def claims_in(certificate: Certificate) -> Claims | None:
    """The evidence of a certificate with many claims, or None for any other."""
    return evidence if isinstance(evidence := certificate._evidence, Claims) else None


def tree_in(certificate: Certificate) -> Tree | None:
    """The evidence of an integer program's certificate, or None for an LP's."""
    return evidence if isinstance(evidence := certificate._evidence, Tree) else None


def has_point(certificate: Certificate) -> bool:
    """Whether the certificate has a feasible point. A search that a limit has stopped may have none."""
    tree = tree_in(certificate)
    return certificate.status not in ("infeasible", "bound") if tree is None else tree.objective is not None


def proven_range(certificate: Certificate) -> tuple[mpq | None, mpq | None]:
    """The objective at the best point, and the bound on the optimum. Each is None if there is none."""
    if certificate.status in ("infeasible", "unbounded"):
        return None, None
    if (tree := tree_in(certificate)) is not None:
        return tree.objective, tree.bound
    if certificate.status == "bound":
        return None, certificate._bound
    return (objective := objective_of(certificate)), objective


def point_in(certificate: Certificate) -> Vector:
    """The certificate's feasible point, which is empty if the model has none."""
    evidence = tree_in(certificate) or evidence_of(certificate)
    return EMPTY if isinstance(evidence, Infeasible | Bounded) else evidence.point


def multipliers_in(certificate: Certificate) -> Vector:
    """The certificate's multipliers of the rows, which are empty if the model is unbounded."""
    return EMPTY if isinstance(evidence := evidence_of(certificate), Unbounded) else evidence.multipliers


def ray_in(certificate: Certificate) -> Vector:
    """The certificate's ray, which is empty unless the model is unbounded."""
    return evidence.ray if isinstance(evidence := certificate._evidence, Unbounded | Tree) else EMPTY


def objective_of(certificate: Certificate) -> mpq:
    """The objective at the certificate's point."""
    return certificate._scaled_objective / point_in(certificate).denominator


def require_accepted(certificate: Certificate) -> Certificate:
    """Have the checker accept the certificate, once; raise InvalidCertificate if it does not."""
    if not certificate._accepted:
        raise InvalidCertificate("the checker did not accept the certificate")
    return certificate


def prove(model: Model, evidence: Evidence) -> Certificate:
    """A certificate that the checker has accepted. Raises InvalidCertificate if the evidence fails."""
    shared = type(evidence)(*(vector.shared() for vector in vars(evidence).values()))
    return require_accepted(Certificate(model, evidence.status, shared))


def try_prove(model: Model, evidence: Evidence) -> Certificate | None:
    """As `prove`, but for a guess: the result is None if the checker rejects it."""
    try:
        return prove(model, evidence)
    except InvalidCertificate:
        return None


def _may_be_certificate(value: object) -> bool:
    """Any other JSON value is the checker's to reject."""
    return value is None or isinstance(value, Certificate | dict | list | int | float) or PATH.fits(value)


@checked(model=MODEL, certificate=Kind("a Certificate, its dictionary or a path", _may_be_certificate))
def check(
    certificate: Certificate | dict[str, Any] | StrPath,
    model: Model | None = None,
    *,
    time_limit: float | None = None,
) -> Certificate:
    """Replay a certificate with the checker, and return it as a Certificate if it is valid.

    `certificate` is a Certificate, its dictionary or its file. With `model`, the certificate must also be
    about that model, whatever the order of the rows and columns. An integer program and its relaxation are
    different models. Raises InvalidCertificate if it fails, which is also an InputError for another kind of
    file or an unknown version. Raises LimitReached after `time_limit` seconds, or if a file or a dictionary
    is over the limit on work. A VIPR file holds no Certificate, and is for the command `exactlp check`.

    >>> import exactlp
    >>> model = exactlp.read("examples/mora.lp")
    >>> exactlp.check(exactlp.solve(model).certificate.to_dict(), model).status
    'optimal'
    """
    with limit_time(time_limit):
        if isinstance(certificate, str | os.PathLike):
            return check_file(certificate, model, time_limit is not None, _no_other_format)
        checkpoint()
        try:
            checked = _replay(certificate) if time_limit is None else _replay_in_time(certificate)
        except checker.Unreadable as error:
            raise UnreadableCertificate(str(error)) from None
    return _require_about(checked, model)


def check_file(
    path: StrPath, model: Model | None, in_time: bool, other_format: OtherFormat[Other]
) -> Certificate | Other:
    """Do as `check` does for a file; with `in_time`, so that the time limit can stop that.

    The file may be a pipe, and so `other_format` gets the first look at it once it is open.
    """
    checkpoint()
    try:
        found = (_replay_file_in_time if in_time else _replay_file)(path, other_format)
    except checker.Unreadable as error:
        raise UnreadableCertificate(str(error), os.fspath(path)) from None
    return _require_about(found, model) if isinstance(found, Certificate) else found


def _no_other_format(start: bytes, file: IO[bytes]) -> Certificate | None:
    return None


def _require_about(certificate: Certificate, model: Model | None) -> Certificate:
    if model is not None and (difference := first_difference(certificate.model, model)):
        raise InvalidCertificate(f"the certificate is about another model: {difference}")
    return certificate


def _replay(certificate: Certificate | dict[str, Any]) -> Certificate:
    if isinstance(certificate, Certificate):
        _verify(certificate)
        return certificate
    return _within_budget(_replay_document, certificate, _size_as_file(certificate))


def _replay_file(path: StrPath, other_format: OtherFormat[Other]) -> Certificate | Other:
    """The file is opened only once, since it may be a pipe. One of version 2 is never held whole."""
    with reading(path) as file:
        start = file.read(checker.START_BYTES)
        if checker.is_version_2(start):
            size = min(os.fstat(file.fileno()).st_size, checker.MAX_BYTES)
            return _within_budget(partial(_replay_tree, file=file), start, size)
        if (found := other_format(start, file)) is not None:
            return found
        data = checker.read_rest(start, file)
    return _replay_stored(data, path, in_time=False)


def _is_large_tree(path: StrPath) -> bool:
    """Whether this is a certificate of version 2 that another process had better read for itself."""
    if not os.path.isfile(path) or is_stream(os.fspath(path)):
        return False
    with reading(path) as file:
        return len(start := file.read(checker.START_BYTES)) >= _QUICK_BYTES and checker.is_version_2(start)


def _replay_file_in_time(path: StrPath, other_format: OtherFormat[Other]) -> Certificate | Other:
    """Read in a thread, since a pipe may never deliver, and replay as `_replay_in_time` does."""
    from exactlp.base.isolation import in_process, in_thread

    def read() -> bytes | Other:
        with reading(path) as file:
            found = other_format(start := file.read(checker.START_BYTES), file)
            return checker.read_rest(start, file) if found is None else found

    if _is_large_tree(path):
        return in_process(_replay_file, path, _no_other_format)
    found = in_thread(partial(copy_context().run, read))  # The context has the time limit.
    return _replay_stored(found, path, in_time=True) if isinstance(found, bytes) else found


def _replay_in_time(certificate: Certificate | dict[str, Any]) -> Certificate:
    """Replay in a process that can be killed, since one long product may outlast the time limit."""
    from exactlp.base.isolation import in_process

    if isinstance(certificate, Certificate):
        in_process(_verify, certificate)
        return certificate
    # What is not JSON may not reach another process, and the checker soon rejects it.
    return in_process(_replay, certificate) if _size_as_file(certificate) else _replay(certificate)


def check_stored(data: bytes, path: StrPath, in_time: bool = False) -> Certificate:
    """Replay a file's bytes; with `in_time`, so that the time limit can stop that.

    Raises InvalidCertificate only for a certificate that fails, and InputError for any other file.
    """
    try:
        return _replay_stored(data, path, in_time)
    except checker.Unreadable as error:
        raise InputError(str(error), os.fspath(path)) from None


def _replay_stored(data: bytes, path: StrPath, in_time: bool) -> Certificate:
    require_plain_or_gzip(data, "certificate", path)
    if not in_time or (len(data) < _QUICK_BYTES and data.isascii() and not LONG_NUMBER.search(data.decode())):
        return _within_budget(_replay_bytes, data, len(data))
    from exactlp.base.isolation import in_process

    return in_process(_within_budget, _replay_bytes, data, len(data))


def _verify(certificate: Certificate) -> None:
    if tree_in(certificate) is not None:
        from exactlp.lp.integer_certificate import verify

        verify(certificate)
    elif certificate.model.integral:
        raise InvalidCertificate("its evidence is about an LP, and its model is an integer program")
    else:
        checker.verify(_claim(certificate))


def _replay_bytes(data: bytes) -> Certificate:
    if checker.is_version_2(data):
        return _replay_tree(data[: checker.START_BYTES], io.BytesIO(data[checker.START_BYTES :]))
    return _replay_claim(checker.decode(data))


def _replay_tree(start: bytes, file: IO[bytes]) -> Certificate:
    from exactlp.lp.integer_certificate import from_file

    return from_file(start, file)


def _replay_document(document: Any) -> Certificate:
    if isinstance(document, dict) and document.get("version") == 2 and "integers" in document:
        from exactlp.lp.integer_certificate import from_document

        return from_document(document)
    return _replay_claim(checker.parse(document))


def _replay_claim(claim: checker.Claim | checker.Many) -> Certificate:
    checker.verify(claim)
    if isinstance(claim, checker.Many):
        from exactlp.lp.many import from_checker

        return from_checker(claim)
    return _from_claim(claim)


def _within_budget(replay: Callable[[Any], Certificate], source: object, size: int) -> Certificate:
    try:
        with checker.Budget(size):
            return replay(source)
    except checker.NotChecked as error:
        packed = isinstance(source, bytes) and packing.packing_of(source)
        raise LimitReached(f"{error}{' (unpacked, the file gets more)' if packed else ''}") from None


def _size_as_file(document: object) -> int:
    try:
        return len(json.dumps(document, separators=(",", ":")))
    except (TypeError, ValueError, RecursionError):
        return 0


def _claim(certificate: Certificate) -> checker.Claim | checker.Many:
    if certificate.status != certificate._evidence.status:
        raise InvalidCertificate(f"the certificate has no evidence of the status {certificate.status!r}")
    if (claims := claims_in(certificate)) is not None:
        return checker.Many(for_checker(certificate.model), *claims)
    if certificate.status == "bound":
        return claim_of(certificate.model, evidence_of(certificate), pair_of(certificate._bound))
    denominator = pair_of(mpq(point_in(certificate).denominator))
    objective = checker.over(pair_of(certificate._scaled_objective), denominator)
    return claim_of(certificate.model, evidence_of(certificate), objective)


def _from_claim(claim: checker.Claim) -> Certificate:
    def vector(values: checker.Vector) -> Vector:
        top, bottom = values.denominator
        entries = {i: mpq(*checker.times(v, (bottom, 1))) for i, v in values.entries.items() if v[0]}
        return Vector(entries, mpz(top))

    model = model_from_checker(claim.model)
    vectors = map(vector, (claim.point, claim.multipliers, claim.ray))
    evidence = evidence_for(cast(Ending, claim.status), *vectors)
    certificate = Certificate(model, evidence.status, evidence)
    if claim.status == "optimal":  # it is proven, and adding it up again would be work without a limit
        vars(certificate)["_scaled_objective"] = mpq(*claim.objective) * point_in(certificate).denominator
    elif claim.status == "bound":
        vars(certificate)["_bound"] = mpq(*claim.objective)
    return certificate
