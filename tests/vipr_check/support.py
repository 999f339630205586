"""Small VIPR files whose truth is plain, and a quick way to check one."""

import io
import tempfile

import exactlp
from exactlp.base.runtime import collecting_warnings
from exactlp.vipr_check import check_if_vipr

# The least x + y over whole numbers with 2x + 3y ≥ 4 is 2, by cases on y.
COVER = """VER 1.0
VAR 2
x y
INT 2
0 1
OBJ min
2 0 1 1 1
CON 3 2
x0 G 0 1 0 1
y0 G 0 1 1 1
need G 4 2 0 2 1 3
RTP range 2 2
SOL 1
best 1 0 2
DER 6
low L 1 1 1 1 { asm } -1
high G 2 1 1 1 { asm } -1
lp G 3/2 OBJ { lin 2 2 1/2 3 -1/2 } -1
up G 2 OBJ { rnd 1 5 1 } -1
far G 2 OBJ { lin 2 0 1 4 1 } -1
end G 2 OBJ { uns 6 3 7 4 } -1
"""


def changed(text, *pairs):
    """Return the text with each of these pieces, which must be in it once, replaced by the next."""
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    return text


def with_steps(*steps, text=COVER):
    return "".join([text.partition("DER")[0], f"DER {len(steps)}\n", *(f"{step}\n" for step in steps)])


def conclusion(text, model=None):
    """Return the status, the objective and the bound that the file proves."""
    data = text if isinstance(text, bytes) else text.encode()
    with tempfile.TemporaryFile() as file, collecting_warnings():
        file.write(data)
        file.seek(0, io.SEEK_SET)
        found = check_if_vipr("proof.vipr", model, file.read(1 << 16), file)
    if found is None:
        raise exactlp.InputError("this is not VIPR")
    return found[:3]
