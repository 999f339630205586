import bz2
import gzip
import lzma
from functools import partial
from pathlib import Path

import pytest

import exactlp
from exactlp import checker
from exactlp.base import files
from tests.support import EXAMPLES, mora

MORA = EXAMPLES / "mora.lp"
TEXT = MORA.read_bytes()
PACKERS = {
    "bzip2": partial(bz2.compress, compresslevel=1),
    "xz": partial(lzma.compress, preset=0),
    "lzma": partial(lzma.compress, format=lzma.FORMAT_ALONE, preset=0),
}
each_packing = pytest.mark.parametrize(("kind", "pack"), PACKERS.items(), ids=PACKERS)


@pytest.fixture
def unpacked(tmp_path):
    def read(data):
        (tmp_path / "file").write_bytes(data)
        return files.read_bytes(tmp_path / "file")

    return read


@each_packing
def test_packed_data_is_read_by_content_in_any_number_of_streams(unpacked, kind, pack):
    long = b"".join(b"%d\n" % (k * k) for k in range(200_000))
    assert unpacked(pack(TEXT)) == TEXT
    assert unpacked(pack(long) + pack(b"") + bytes(8) + pack(TEXT) + bytes(40_000)) == long + TEXT


@each_packing
def test_damage_in_any_stream_is_an_error(unpacked, kind, pack):
    whole = pack(TEXT)
    for data in (whole[:-9], whole[:7], whole + whole[:-9], whole + b"\xff" + whole[1:], whole + b"junk"):
        with pytest.raises(exactlp.InputError, match=f"{kind} data is damaged or cut short"):
            unpacked(data)


@each_packing
def test_a_bomb_is_refused(unpacked, kind, pack):
    with pytest.raises(exactlp.InputError, match="unpacked size is over the limit"):
        unpacked(pack(b"\n" * (1 << 22)) * 1000)


@pytest.mark.parametrize("text", ["BZh9 1.5\nother 2\n", "] a\n", "N           \n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_text_is_not_taken_for_packed_data(unpacked, text, encoding):
    assert unpacked(text.encode(encoding)) == text.encode(encoding)


@pytest.mark.parametrize(
    ("ending", "unpack"), [(".bz2", bz2.decompress), (".XZ", lzma.decompress), (".lzma", lzma.decompress)]
)
def test_a_model_is_packed_as_its_name_says(cli, ending, unpack):
    exactlp.write(mora(), f"m.mps{ending}")
    assert b"ENDATA" in unpack(Path(f"m.mps{ending}").read_bytes())
    assert cli("solve", f"m.mps{ending}", "--certificate", ".").code == 0
    assert exactlp.check("m.cert.json", mora()).status == "optimal"


def test_an_answer_may_be_packed(cli):
    Path("answer").write_bytes(lzma.compress(b'{"status": "optimal", "x": {"x1": 220, "x2": 180}}'))
    assert cli("certify", MORA, "answer", "--json").objects[0]["verdict"] == "exact"


def test_nothing_is_written_that_would_be_taken_for_a_bomb(tmp_path, monkeypatch):
    monkeypatch.setattr(checker, "SMALL_FILE", 1000)
    files.write_text(tmp_path / "a.gz", text := "\n" * 1_000_000)
    assert files.read_bytes(tmp_path / "a.gz") == text.encode()
    with pytest.raises(exactlp.InputError, match="too tightly"):
        files.write_text(tmp_path / "a.xz", text)


def test_a_certificate_and_a_trace_are_only_ever_gzipped(cli):
    ran = cli("solve", MORA, "--method", "karmarkar", "--certificate", "c.xz", "--trace", "t.bz2")
    assert (ran.code, ran.err.count("packed only as .gz")) == (0, 2)
    assert (checker.load("c.xz").status, cli("lemmas", "--trace", "t.bz2").code) == ("optimal", 0)
    for name, command in (("c.xz", ["check"]), ("t.bz2", ["lemmas", "--trace"])):
        plain = Path(name).read_bytes()
        Path(name).write_bytes(lzma.compress(plain))
        ran = cli(*command, name)
        assert (ran.code, "unpack it first" in ran.err) == (2, True)
        Path(name).write_bytes(gzip.compress(plain))
        assert cli(*command, name).code == 0


def test_a_name_loses_one_packing_ending():
    names = ("a.lp.gz", "a.lp.BZ2", Path("a.lp.xz"), "a.lp.lzma", "a.lp", "a.xz.gz")
    assert [files.without_packing(name) for name in names] == [*["a.lp"] * 5, "a.xz"]
