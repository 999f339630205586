"""A certificate as one Coq file: the definitions, the model and the claim, and then a proof by computation.

The referee's script in docs/how-to/coq.md relies on this layout. It cuts the file at the headings of
parts 1 and 3, compiles the two pieces apart, and requires `proven` in the second to prove `claim` in the
first. In the first piece it takes only printable ASCII, and at most one comment a line, closed and without a
quotation mark.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from gmpy2 import mpq

from exactlp.base.runtime import watched
from exactlp.lp.certificate import Certificate, evidence_of, objective_of
from exactlp.lp.model import Column, Model, Row
from exactlp.lp.vector import Vector
from exactlp.writeups.coq_plain import plain_proof, plain_statement, renamed_variables
from exactlp.writeups.coq_syntax import big_rational, comment, rational, wrapped
from exactlp.writeups.pages import TITLE

_HEAD = f"""(* {TITLE}. Check it with coqc, which needs Coq and its library Bignums.

   Parts 1 and 2 say what is claimed: they have the definitions, the model, and last of all `claim`.
   Parts 3 and 4 prove it: they have the evidence, a checker that is proven sound, and the theorems.
   At the end, coqc lists the assumptions, which are all about Coq's primitive integers and arrays.

   If someone else made this file, it is not enough that coqc accepts it: text that you do not read can assume
   anything, or change what a theorem means. Follow "An export from a stranger" in exactlp's
   docs/how-to/coq.md, which checks parts 3 and 4 against parts 1 and 2 alone. Take the steps from your own
   copy of that page, and never from a comment such as this one, which the sender could have changed. *)"""
_LONGEST_LIST = 100  # Coq's time and stack grow faster than a list does.


def proof_in_coq(certificate: Certificate) -> str:
    """Return the text of a Coq file that states the certificate's claim and proves it."""
    model, status = certificate.model, certificate.status
    vectors = vars(evidence_of(certificate))
    answer = f"{status} model" + (f" {rational(objective_of(certificate))}" if status == "optimal" else "")
    plain = plain_statement(certificate)
    parts = [
        _HEAD,
        "(* Part 1. The definitions *)",
        _library("LP"),
        "(* Part 2. The model and the claim *)",
        "Section Model.\nImport ListNotations.",  # The section keeps those from the evidence's arrays.
        *_model(model),
        "End Model.",
        _claim(model, answer, plain),
        "(* Part 3. The evidence and its checker *)",
        "From Coq Require Import String List QArith.",  # Part 1's imports are lost where the file is cut.
        *(_module(name) for name in ("Checker", "Soundness", "Limbs", *(["Plain"] if plain else []))),
        "Module Evidence.\nImport PrimInt63 Checker Limbs.",
        *(part for name, vector in vectors.items() for part in _vector(name, vector)),
        "End Evidence.",
        "(* Part 4. The theorems *)",
        f"Theorem answer : {answer}.\n{_proof_by_checker(status, vectors)}",
        *([f"Theorem plainly :\n{plain}.\n{plain_proof(certificate)}"] if plain else []),
        f"Theorem proven : claim.\nProof. exact {'(conj answer plainly)' if plain else 'answer'}. Qed.",
        "Print Assumptions proven.",
    ]
    return "\n\n".join(parts) + "\n"


def _claim(model: Model, answer: str, plain: str | None) -> str:
    """Define `claim`. It holds both statements, so that the referee's check cannot leave either out."""
    if plain is None:
        return f"Definition claim : Prop := {answer}."
    return "\n".join([*renamed_variables(model), f"Definition claim : Prop :=\n  {answer} /\\\n{plain}."])


def _proof_by_checker(status: str, vectors: Iterable[str]) -> str:
    inferred = "_ _" if status == "optimal" else "_"
    arguments = " ".join(f"Evidence.{name}" for name in vectors)
    return (
        f"Proof.\n  apply (Soundness.{status}_sound {inferred} {arguments}).\n"
        "  vm_cast_no_check (eq_refl true).  (* Qed does the computation. *)\nQed."
    )


def _library(name: str) -> str:
    """Return a file of the Coq library, which a wheel has beside this one, and a checkout in proofs/coq."""
    here = Path(__file__).parent
    folder = here / "library" if (here / "library").is_dir() else here.parent.parent / "proofs" / "coq"
    return (folder / f"{name}.v").read_text("utf-8").strip()


def _module(name: str) -> str:
    """Return a file of the library as a module, so that its names and notations stay out of the theorem."""
    text = _library(name).replace("From ExactLP Require Import LP.\n", "")  # Part 1 is in no module.
    text = text.replace("From ExactLP Require Import LP", "Import")
    required = re.findall(r"^(From \w+ Require) Import (.*\.)$", text, re.MULTILINE)
    body = re.sub(r"^From \w+ Require (Import .*\.)$", r"\1", text, flags=re.MULTILINE)
    return "".join(f"{words} {names}\n" for words, names in required) + f"Module {name}.\n{body}\nEnd {name}."


def _model(model: Model) -> list[str]:
    parts = [comment(f"Its name: {model.name}")] if model.name else []
    if model.relaxed:
        parts.append(comment("This is the LP relaxation: its integer variables are made continuous."))
    if model.numbers == "binary":
        parts.append(comment("Its numbers are the doubles nearest to those that were given."))
    columns = [
        f"{comment(f'{j}: {column.name}')} Column {rational(column.cost)} {_bounds(column)}"
        for j, column in enumerate(watched(model.columns))
    ]
    rows = []
    for i, row in enumerate(watched(model.rows)):
        terms = [f"Term {rational(a)} {j}" for j, a in row.entries]
        if len(terms) > _LONGEST_LIST:
            parts += _list(f"row_{i}", "term", terms, _wrapped_list)
        listed = f"row_{i}" if len(terms) > _LONGEST_LIST else _wrapped_list(terms)
        rows.append(f"{comment(row.name)} Row {_bounds(row)} {listed}")
    sense = "Minimise" if model.sense == "min" else "Maximise"
    return [
        *parts,
        *_list("model_columns", "column", columns, _one_per_line),
        *_list("model_rows", "row", rows, _one_per_line),
        f"Definition model : lp := LP {sense} {rational(model.offset)} model_columns model_rows.",
    ]


def _bounds(item: Column | Row) -> str:
    lower, upper = ("None" if end is None else f"(Some {rational(end)})" for end in (item.lower, item.upper))
    return f"(Bounds {lower} {upper})"


def _vector(name: str, vector: Vector) -> list[str]:
    entries = [f"Entry {i} {big_rational(vector.entries[i])}" for i in watched(sorted(vector.entries))]
    return [
        *_list(f"{name}_entries", "entry", entries, _cons_list),
        f"Definition {name} := Vector {big_rational(mpq(vector.denominator))} {name}_entries.",
    ]


def _list(name: str, kind: str, items: Sequence[str], style: Callable[[Iterable[str]], str]) -> list[str]:
    """Return the definition of a list, after those of its parts if it is long."""
    if len(items) <= _LONGEST_LIST:
        return [f"Definition {name} : list {kind} := {style(items)}."]
    size = _LONGEST_LIST
    while len(items) > size * _LONGEST_LIST:
        size *= _LONGEST_LIST
    parts = {f"{name}_{k // size}": items[k : k + size] for k in range(0, len(items), size)}
    whole = wrapped([f"{part} ++" for part in parts], "  ").removesuffix(" ++")
    return [
        *(definition for part, own in parts.items() for definition in _list(part, kind, own, style)),
        f"Definition {name} : list {kind} := {whole}.",
    ]


def _one_per_line(items: Iterable[str]) -> str:
    return "[" + ";".join(f"\n  {item}" for item in items) + "]"


def _wrapped_list(items: Iterable[str]) -> str:
    return "[" + wrapped([f"{item};" for item in items], "    ").removesuffix(";") + "]"


def _cons_list(items: Iterable[str]) -> str:
    return "".join(f"\n  {item} ::" for item in items) + " nil"
