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

from exactlp.base.runtime import warn, watched
from exactlp.lp.certificate import Certificate, evidence_of, proven_range, tree_in
from exactlp.lp.evidence import Tree
from exactlp.lp.model import Column, Model, Row
from exactlp.lp.vector import Vector
from exactlp.writeups.coq_cost import warn_if_slow
from exactlp.writeups.coq_plain import plain_proof, plain_statement, renamed_variables
from exactlp.writeups.coq_steps import PackedSteps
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
_STATUSES = {
    "optimal": "IsOptimal",
    "infeasible": "IsInfeasible",
    "unbounded": "IsUnbounded",
    "within_gap": "WithinGap",
    "limit": "Limit",
}


def proof_in_coq(certificate: Certificate) -> str:
    """Return the text of a Coq file that states the certificate's claim and proves it."""
    model, tree = certificate.model, tree_in(certificate)
    answer, plain = _answer(certificate), plain_statement(certificate)
    if tree is None:
        definitions, modules = ["LP"], ["Checker", "Soundness", "Limbs", *(["Plain"] if plain else [])]
        evidence, theorem = _vectors_as_evidence(certificate)
    else:
        definitions, modules = ["LP", "IP"], ["Checker", "Soundness", "IntegerChecker", "IntegerSoundness"]
        modules += ["Packed", *(["Plain", "IntegerPlain"] if plain else [])]
        evidence, theorem = _tree_as_evidence(model, tree)
    parts = [
        _HEAD,
        "(* Part 1. The definitions *)",
        *map(_library, definitions),
        "(* Part 2. The model and the claim *)",
        "Section Model.\nImport ListNotations.",  # The section keeps those from the evidence's arrays.
        *_model(model),
        "End Model.",
        _claim(model, answer, plain),
        "(* Part 3. The evidence and its checker *)",
        "From Coq Require Import String List QArith.",  # Part 1's imports are lost where the file is cut.
        *map(_module, modules),
        *evidence,
        "(* Part 4. The theorems *)",
        f"Theorem answer : {answer}.\nProof.\n  apply ({theorem}).\n"
        "  vm_cast_no_check (eq_refl true).  (* Qed does the computation. *)\nQed.",
        *([f"Theorem plainly :\n{plain}.\n{plain_proof(certificate)}"] if plain else []),
        f"Theorem proven : claim.\nProof. exact {'(conj answer plainly)' if plain else 'answer'}. Qed.",
        "Print Assumptions proven.",
    ]
    text = "\n\n".join(parts) + "\n"
    warn_if_slow(certificate, text, sum(map(len, evidence)))
    return text


def _answer(certificate: Certificate) -> str:
    """Return what the certificate proves, in the terms of part 1."""
    status, (objective, bound) = certificate.status, proven_range(certificate)
    prefix = "integer_" if certificate.model.integral else ""
    if status in ("within_gap", "limit", "bound"):
        known = (("attains", objective), ("never_beats", bound))
        if objective is None and bound is None:
            warn("the search stopped with no point and no bound, so the theorem for Coq claims nothing")
        halves = [f"{prefix}{name} model {rational(value)}" for name, value in known if value is not None]
        return " /\\ ".join(halves) or "True"
    return f"{prefix}{status} model" + ("" if objective is None else f" {rational(objective)}")


def _claim(model: Model, answer: str, plain: str | None) -> str:
    """Define `claim`. It holds both statements, so that the referee's check cannot leave either out."""
    if plain is None:
        return f"Definition claim : Prop := {answer}."
    first = f"({answer})" if "/\\" in answer else answer
    return "\n".join([*renamed_variables(model), f"Definition claim : Prop :=\n  {first} /\\\n{plain}."])


def _vectors_as_evidence(certificate: Certificate) -> tuple[list[str], str]:
    """Return the module of an LP's evidence, and the theorem of soundness applied to it."""
    status, vectors = certificate.status, vars(evidence_of(certificate))
    definitions = [part for name, vector in vectors.items() for part in _vector(name, vector)]
    inferred = "_ _" if status in ("optimal", "bound") else "_"
    arguments = " ".join(f"Evidence.{name}" for name in vectors)
    module = ["Module Evidence.\nImport PrimInt63 Checker Limbs.", *definitions, "End Evidence."]
    return module, f"Soundness.{status}_sound {inferred} {arguments}"


def _tree_as_evidence(model: Model, tree: Tree) -> tuple[list[str], str]:
    """Return the module of an integer program's evidence, and the theorem of soundness applied to it."""
    packed = PackedSteps(watched(tree.steps))
    values = " ".join(map(_optional, (tree.objective, tree.bound)))
    module = [
        "Module Evidence.\nImport PrimInt63 IntegerChecker.",
        *packed.definitions(),
        f"Definition ending := Ending {_STATUSES[tree.status]} {values}.",
        "End Evidence.",
    ]
    return module, "IntegerSoundness.check_sound model Evidence.steps Evidence.ending"


def _library(name: str) -> str:
    """Return a file of the Coq library, which a wheel has beside this one, and a checkout in proofs/coq.

    In an export, the library's other files are modules, but for those of part 1, which need no import.
    """
    here = Path(__file__).parent
    folder = here / "library" if (here / "library").is_dir() else here.parent.parent / "proofs" / "coq"
    text = re.sub("From ExactLP Require Import LP( IP)?", "Import", (folder / f"{name}.v").read_text("utf-8"))
    return text.replace("Import.\n", "").replace("From ExactLP Require ", "").strip()


def _module(name: str) -> str:
    """Return a file of the library as a module, so that its names and notations stay out of the theorem."""
    text = _library(name)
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
    parts += _list("model_columns", "column", columns, _one_per_line)
    parts += _list("model_rows", "row", rows, _one_per_line)
    lp = f"LP {sense} {rational(model.offset)} model_columns model_rows"
    if not model.integral:
        return [*parts, f"Definition model : lp := {lp}."]
    integers = [str(j) for j, name in enumerate(model.column_names) if name in model.integers]
    parts += _list("model_integers", "N", integers, lambda items: f"{_wrapped_list(items)}%N")
    return [*parts, f"Definition model : ip := IP ({lp}) model_integers."]


def _bounds(item: Column | Row) -> str:
    return f"(Bounds {_optional(item.lower)} {_optional(item.upper)})"


def _optional(value: mpq | None) -> str:
    return "None" if value is None else f"(Some {rational(value)})"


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
