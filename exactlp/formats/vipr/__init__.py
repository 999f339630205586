"""Export a certificate in VIPR 1.0 (Cheung, Gleixner and Steffy), for a checker written by others.

`sections` writes the model and the claim. An LP's proof is one derivation, which is made here. That of an
integer program is translated step by step in `tree`, with `fixings` and `derivations`.
"""

from collections.abc import Iterator

from gmpy2 import mpq

from exactlp.base.errors import InputError
from exactlp.base.files import StrPath, write_chunks, write_text
from exactlp.base.rationals import ZERO
from exactlp.formats.vipr.sections import INFEASIBLE, Problem, problem_of, range_claim, sparse
from exactlp.lp.certificate import Certificate, multipliers_in, objective_of, point_in
from exactlp.lp.derivation import bound_of, direction_of, weights_of
from exactlp.lp.model import items_of


def write_vipr(certificate: Certificate, path: StrPath) -> None:
    """Write the certificate as VIPR, atomically, and packed as the name's ending says."""
    if certificate.model.integral:
        write_chunks(path, _chunks(certificate))
    else:
        write_text(path, vipr_text(certificate))


def vipr_text(certificate: Certificate) -> str:
    """Return the certificate as VIPR: the model as one-sided constraints, the claim, and its derivations."""
    return b"".join(_chunks(certificate)).decode()


def _chunks(certificate: Certificate) -> Iterator[bytes]:
    if certificate.status == "unbounded":
        raise InputError("VIPR has no way to state that a model is unbounded")
    problem = problem_of(certificate.model)
    if certificate.model.integral:
        from exactlp.formats.vipr.tree import translate

        claim, derivations = translate(certificate, problem)
        yield _encoded([*problem.lines, *claim, f"DER {derivations.count}"])
        yield from derivations.lines.chunks()
    else:
        yield _encoded([*problem.lines, *_lp_proof(certificate, problem)])


def _encoded(lines: list[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode()


def _lp_proof(certificate: Certificate, problem: Problem) -> list[str]:
    """Return an LP's claim and its one derivation, which combines the constraints by the multipliers.

    It gives the bound on the objective, or for an infeasible model the contradiction 0 ≥ a positive number.
    """
    model = certificate.model
    scale = mpq(direction_of(certificate), multipliers_in(certificate).denominator)
    factors = {(k, side): side * weight * scale for (k, side), weight in weights_of(certificate).items()}
    reason = "{ lin " + sparse((problem.indices[key], factor) for key, factor in factors.items()) + " } -1"
    if certificate.status == "optimal":
        value = objective_of(certificate) - model.offset
        bound = value if any(column.cost for column in model.columns) else None
        claim = range_claim(model, bound, value, point_in(certificate))
        derived = f"bound {'G' if model.sense == 'min' else 'L'} {value} OBJ"
    else:
        items = items_of(model)
        gap = sum((factor * bound_of(items[k], side) for (k, side), factor in factors.items()), ZERO)
        claim, derived = INFEASIBLE, f"contradiction G {gap} 0"
    return [*claim, "DER 1", f"{derived} {reason}"]
