"""A VIPR file as a stream of words, counts and exact numbers. No count is believed before its items come."""

from collections.abc import Iterable, Iterator

from gmpy2 import mpq, mpz

from exactlp.base.errors import InputError
from exactlp.base.rationals import parse_number, quote
from exactlp.base.runtime import checkpoint
from exactlp.checker import MAX_DIGITS, Budget
from exactlp.vipr_check.rules import Ratios, product_work

_LONGEST_WORD = 2 * MAX_DIGITS + 2  # a signed fraction
_LINE_WORK, _WORD_WORK = 300, 100  # in the steps of a Budget
_BATCH = 4096  # the pairs that are read at a time
_ONE = mpz(1)


class Damaged(Exception):
    """The text is not VIPR, so it is neither valid nor invalid."""


def text_of(word: bytes) -> str:
    return word.decode(errors="backslashreplace")


def index_of(word: bytes) -> int:
    if not word.isdigit() or len(word) > 18:
        raise Damaged(f"a count or an index is expected, not {quote(text_of(word))}")
    return int(word)


class _Indices(dict[bytes, int]):
    def __missing__(self, word: bytes) -> int:
        self[word] = index = index_of(word)
        return index


class _Numbers(dict[bytes, tuple[mpz, mpz]]):
    """The numerator and the denominator of each word. Most numbers come many times, and are read once."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    def __missing__(self, word: bytes) -> tuple[mpz, mpz]:
        top, slash, bottom = word.partition(b"/")
        is_plain = len(word) < 2000 and top.removeprefix(b"-").isdigit()
        if is_plain and not slash:
            pair = mpz(top, 10), _ONE
        elif is_plain and bottom.isdigit() and (denominator := mpz(bottom, 10)):
            pair = mpz(top, 10), denominator
        else:
            try:
                value = parse_number(text_of(word), MAX_DIGITS)
            except InputError as error:
                raise Damaged(error.cause) from None
            pair = value.numerator, value.denominator
            bits = max(pair[0].bit_length(), pair[1].bit_length())
            self._budget.spend(product_work(bits, bits))
        self[word] = pair
        return pair


def _pieces(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Yield each line with its ending. A long line comes in several pieces, which are cut between words."""
    rest = b""
    for chunk in chunks:
        checkpoint()
        *lines, rest = (rest + chunk).splitlines(keepends=True) or [b""]
        yield from lines
        if len(rest) > 2 * len(chunk) and not rest.endswith(b"\r"):  # Its \n may be in the next chunk.
            word = b"" if rest[-1:].isspace() else rest.rsplit(None, 1)[-1]
            if len(word) > _LONGEST_WORD:
                raise Damaged(f"a word is over the limit of {MAX_DIGITS} digits")
            yield rest[: len(rest) - len(word)]
            rest = word
    yield rest


class Words:
    """The words of a file that comes in `chunks`. `line` is the number of the last word's line."""

    def __init__(self, chunks: Iterable[bytes], budget: Budget) -> None:
        self._pieces, self._budget = _pieces(chunks), budget
        self._words: list[bytes] = []
        self._position, self._ends_line, self.line = 0, True, 0
        self._indices, self._numbers, self._bytes_cached = _Indices(), _Numbers(budget), 0

    def _read_on(self) -> bool:
        """Go on to the next piece, and return whether there is one."""
        piece = next(self._pieces, None)
        if piece is None:
            return False
        self.line += self._ends_line
        self._words, self._position, self._ends_line = piece.split(), 0, piece.endswith((b"\n", b"\r"))
        self._budget.spend(_LINE_WORK + _WORD_WORK * len(self._words))
        self._bytes_cached += len(piece)
        if self._bytes_cached > 1 << 22:
            self._indices, self._numbers, self._bytes_cached = _Indices(), _Numbers(self._budget), 0
        return True

    def peek(self) -> bytes:
        """Return the next word without taking it. It is empty at the end of the file."""
        while self._position == len(self._words):
            if not self._read_on():
                return b""
        return self._words[self._position]

    def word(self) -> bytes:
        if not (word := self.peek()):
            raise Damaged("the file is cut short")
        self._position += 1
        return word

    def skip_comments(self) -> None:
        """Pass over the rest of the line for as long as the next word starts with %."""
        while self.peek().startswith(b"%"):
            while not self._ends_line and self._read_on():
                pass
            self._position = len(self._words)

    def take(self, word: bytes) -> bool:
        """Take the next word if it is this one, and return whether it was."""
        found = self.peek() == word
        self._position += found
        return found

    def take_on_line(self, word: bytes) -> None:
        """Take the next word if it is this one, and is on the same line as the last."""
        line = self.line
        if self.peek() == word and self.line == line:
            self._position += 1

    def one_of(self, *choices: bytes) -> bytes:
        if (word := self.word()) not in choices:
            raise Damaged(f"{' or '.join(map(text_of, choices))} is expected, not {quote(text_of(word))}")
        return word

    def name(self) -> str:
        self.skip_comments()
        return text_of(self.word())

    def section(self, title: bytes) -> None:
        self.skip_comments()
        self.one_of(title)

    def index(self) -> int:
        return self._indices[self.word()]

    def number(self) -> mpq:
        top, bottom = self._numbers[self.word()]
        self._budget.spend(product_work(top.bit_length(), bottom.bit_length()))
        return mpq(top, bottom)

    def vector(self) -> Ratios:
        """Read a count, and so many pairs of an index and a number."""
        count, indices, numbers = self.index(), list[int](), list[tuple[mpz, mpz]]()
        while wanted := 2 * min(count - len(indices), _BATCH):
            words = self._words[self._position : self._position + wanted]
            self._position += len(words)
            words += [self.word() for _ in range(wanted - len(words))]
            indices += map(self._indices.__getitem__, words[::2])
            numbers += map(self._numbers.__getitem__, words[1::2])
        return Ratios(indices, *zip(*numbers, strict=True))
