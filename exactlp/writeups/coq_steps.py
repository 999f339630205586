"""The steps of an integer certificate, packed into the words that proofs/coq/Packed.v reads.

Coq takes about 250 µs to read one term of a list, and 11 µs for a word of an array, which holds two or three.
Nothing here is trusted: the verified checker decides on whatever steps come out.
"""

from collections.abc import Iterable

from gmpy2 import mpz, unpack

from exactlp.integer_checker import BOUND_PATTERN, STEPS

_KINDS = ("fix", "leaf", "split", "cut", "row", "drop", "empty", "point", "ray", "open", "open without bound")
_WORD_BITS, _LIMB_BITS, _PAGE_WORDS = 63, 62, 1024


class PackedSteps:
    """The bits of the lines, but for `end`, which becomes the claim. `count` is the number of steps."""

    def __init__(self, lines: Iterable[str]) -> None:
        self.words: list[int] = []
        self.count = self._spare = self._spare_bits = self._width = 0
        for line in lines:
            if not line.startswith("end"):
                self._step(line)
                self.count += 1
        self.words.append(self._spare)

    def definitions(self) -> list[str]:
        """Return the definition of `steps`, after those of its arrays. They need PrimInt63 imported."""
        pages = {
            f"page_{k // _PAGE_WORDS}": [str(word) for word in self.words[k : k + _PAGE_WORDS]]
            for k in range(0, len(self.words), _PAGE_WORDS)
        }
        return [
            *(f"Definition {name} := {_array(words, '0')}%uint63." for name, words in pages.items()),
            f"Definition steps := Packed.unpacked {_array(list(pages), 'page_0')} {self.count}.",
        ]

    def _step(self, line: str) -> None:
        kind = line.partition(" ")[0]
        if kind not in STEPS or not (match := STEPS[kind].fullmatch(line, len(kind))):
            raise ValueError(f"this is no step: {line[:40]!r}")
        fields = match.groups()
        if kind in ("split", "cut"):
            self._start(kind, [int(fields[0])])
            self._bound(*fields)
        elif kind in ("drop", "empty"):
            self._start(kind, [int(fields[0])])
            self._name(int(fields[0]))
        elif line == "open":
            self._start("open without bound", [])
        else:
            bounds = BOUND_PATTERN.findall(fields[-1]) if kind == "fix" else []
            *leading, terms = fields[:-1] if kind == "fix" else fields
            self._step_with_pairs(kind, leading, terms.replace(":", " ").split(), bounds)

    def _step_with_pairs(
        self, kind: str, leading: list[str], terms: list[str], bounds: list[tuple[str, str, str]]
    ) -> None:
        names = [int(name) for name in terms[::2]]
        own = [int(leading.pop())] if kind == "row" else []
        self._start(kind, [*own, *names, *(int(bound[0]) for bound in bounds), len(names), len(bounds)])
        if own:
            self._name(own[0])
        if kind == "open":
            self._rational(leading.pop(0))
        if leading:  # A weight, or a point's denominator.
            self._integer(leading[0])
        self._put(len(names), self._width)
        for name, value in zip(names, terms[1::2], strict=True):
            self._name(name)
            self._integer(value)
        if kind == "fix":
            self._put(len(bounds), self._width)
            for bound in bounds:
                self._bound(*bound)

    def _start(self, kind: str, names_and_counts: list[int]) -> None:
        self._width = (max(names_and_counts, default=0) + 1).bit_length()
        self._put(_KINDS.index(kind), 4)
        self._put(self._width, 5)

    def _name(self, index: int) -> None:
        self._put(index + 1, self._width)

    def _bound(self, name: str, relation: str, value: str) -> None:
        self._name(int(name))
        self._put(relation == "<=", 1)
        self._rational(value)

    def _rational(self, text: str) -> None:
        """The fraction is not reduced, since the format counts 4/2 as no whole number."""
        top, _, bottom = text.partition("/")
        self._integer(top)
        denominator = mpz(bottom or 1)
        self._put(denominator != 1, 1)
        if denominator != 1:
            self._natural(denominator)

    def _integer(self, text: str) -> None:
        value = mpz(text)
        self._put(value < 0, 1)
        self._natural(abs(value))

    def _natural(self, value: mpz) -> None:
        if (length := value.bit_length()) <= _LIMB_BITS:
            self._put(length | int(value) << 6, 6 + length)
            return
        limbs = unpack(value, _LIMB_BITS)
        self._put(_LIMB_BITS + 1, 6)
        self._put(len(limbs), 20)
        for limb in reversed(limbs):
            self._put(int(limb), _LIMB_BITS)

    def _put(self, value: int, bits: int) -> None:
        self._spare |= value << self._spare_bits
        self._spare_bits += bits
        while self._spare_bits >= _WORD_BITS:
            self.words.append(self._spare & ((1 << _WORD_BITS) - 1))
            self._spare >>= _WORD_BITS
            self._spare_bits -= _WORD_BITS


def _array(items: list[str], default: str) -> str:
    lines = ("; ".join(items[k : k + 5]) for k in range(0, len(items), 5))
    return "[|\n  " + ";\n  ".join(lines) + f" | {default} |]"
