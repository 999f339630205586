"""Numbers, names, comments and lists, as Coq reads them."""

import re
from collections.abc import Sequence

from gmpy2 import mpq, mpz, unpack

from exactlp.lp.text import exact_decimal

_LONGEST_NUMERAL = 100  # Coq takes over a second to read 1,000 digits, and 30 times less as a string.
_LIMB_BITS = 63
_WIDTH = 110
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]{0,59}")
# Coq's keywords, with those of the libraries that are loaded, and the names that the theorem itself uses.
_RESERVED = re.compile(
    "Axiom|CoFixpoint|Definition|Fixpoint|Hypothesis|Parameter|Prop|SProp|Set|Theorem|Type|Variable|as|at"
    "|by|cofix|else|end|exists|exists2|fix|for|forall|fun|if|in|let|match|mod|return|then"
    "|using|where|with|Q|Z|True|allowed|fraction|goal|limit"
)


def rational(value: mpq) -> str:
    """Write a Q in decimal digits, in brackets unless it is one word."""
    top, bottom = str(abs(value.numerator)), str(value.denominator)
    if max(len(top), len(bottom)) > _LONGEST_NUMERAL:
        return f'({"- " if value < 0 else ""}fraction "{top}"\n  "{bottom}")'
    text = exact_decimal(value) or str(value).replace("/", " # ")
    return f"({text})" if value < 0 or "#" in text else text


def big_rational(value: mpq) -> str:
    """Write a number of the evidence in limbs of 63 bits, with the constructors of Limbs.v."""
    top = f"({'neg' if value < 0 else 'pos'} {_big_natural(abs(value.numerator))})"
    return top if value.denominator == 1 else f"(over {top} {_big_natural(value.denominator)})"


def _big_natural(value: mpz) -> str:
    if value.bit_length() <= _LIMB_BITS:
        return f"(short {value})"
    return f"(long [|{';'.join(map(hex, unpack(value, _LIMB_BITS)))}|0|])"


def comment(text: str) -> str:
    """Write text as a comment in ASCII, with nothing that would close the comment or open a string in it."""
    escaped = text.encode("unicode_escape").decode().replace('"', r"\x22")
    return "(* " + re.sub(r"(?<=\()\*|\*(?=\))", r"\\x2a", escaped) + " *)"


def identifiers(names: Sequence[str]) -> list[str]:
    """Return a distinct identifier for each name: itself if Coq allows that, or else one with a prime."""
    return [
        name
        if _IDENTIFIER.fullmatch(name) and not _RESERVED.fullmatch(name)
        else f"{re.sub('^(?![A-Za-z])', 'x', re.sub('[^A-Za-z0-9]', '_', name[:30]))}'{j}"
        for j, name in enumerate(names)
    ]


def wrapped(pieces: Sequence[str], indent: str) -> str:
    """Join the pieces with spaces, and start a new line with this indent wherever one is full."""
    lines = [""]
    for piece in pieces:
        if lines[-1] and len(lines[-1]) + len(piece) + len(indent) + 20 > _WIDTH:
            lines.append("")
        lines[-1] += f" {piece}" if lines[-1] else piece
    return f"\n{indent}".join(lines)
