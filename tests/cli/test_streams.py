"""An output that is a descriptor, a pipe or a device is written in place, in order, and loses nothing."""

import fcntl
import gzip
import json
import os
import pty
import stat
import subprocess
import sys
import tty
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import exactlp
from tests.support import EXAMPLES, ROOT, dense_model, make_model, mora

MORA = EXAMPLES / "mora.lp"
# It looks like a model, which must not stop anything from being added to it.
EARLIER = b"Minimize\n the log of an earlier run\n"
WRITERS = {
    "a.json": lambda path: exactlp.solve(mora()).certificate.save(path),
    "a.json.gz": lambda path: exactlp.solve(mora()).certificate.save(path),
    "a.jsonl": lambda path: exactlp.solve(mora(), "simplex", trace=path),
    "a.jsonl.gz": lambda path: exactlp.solve(mora(), "simplex", trace=path),
    "a.lp": lambda path: exactlp.write(mora(), path),
    "a.mps.xz": lambda path: exactlp.write(mora(), path),
    "a.md": lambda path: exactlp.write_proof(exactlp.solve(mora()), path),
    "a.tex": lambda path: exactlp.plot(mora(), path, "simplex"),
}


def shell(line, folder):
    """Run a line of bash in which `exactlp` is the command, and $M is a model."""
    script = f'exactlp() {{ "{sys.executable}" -m exactlp "$@"; }}; set -o pipefail; {line}'
    environment = os.environ | {"M": str(MORA), "PYTHONPATH": os.environ.get("PYTHONPATH", str(ROOT))}
    return subprocess.run(
        ["bash", "-c", script], cwd=folder, env=environment, capture_output=True, timeout=60
    )


def read_all(descriptor):
    with open(descriptor, "rb") as source:
        return source.read()


@pytest.mark.parametrize("mode", ["ab", "wb", "r+b"])
@pytest.mark.parametrize("name", WRITERS)
def test_every_output_is_added_to_the_file_behind_a_descriptor(name, mode, tmp_path):
    WRITERS[name](tmp_path / name)
    content, log = (tmp_path / name).read_bytes(), tmp_path / "log"
    log.write_bytes(EARLIER)
    with open(log, mode, buffering=0) as file:
        if mode == "wb":
            file.write(EARLIER)
        (tmp_path / "relay").symlink_to(f"/dev/fd/{file.fileno()}")
        (link := tmp_path / f"link-{name}").symlink_to("relay")
        WRITERS[name](link)
        file.write(b"later\n")
    assert (log.read_bytes(), link.is_symlink()) == (EARLIER + content + b"later\n", True)


@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd", "/proc/thread-self/fd", "/dev/../dev//fd/."])
def test_each_spelling_of_a_descriptor(folder, tmp_path):
    if not os.path.isdir(folder):
        pytest.skip(f"this system has no {folder}")
    with open(tmp_path / "log", "w+b", buffering=0) as file:
        os.unlink(tmp_path / "log")
        file.write(b"first\n")
        WRITERS["a.json"](f"{folder}/{file.fileno()}")
        file.seek(0)
        first, second = file.readlines()
    assert (first, json.loads(second)["objective"], os.listdir(tmp_path)) == (b"first\n", "472", [])


@pytest.mark.parametrize("name", WRITERS)
def test_every_output_goes_through_a_named_pipe(name, tmp_path):
    WRITERS[name](tmp_path / name)
    os.mkfifo(fifo := tmp_path / f"pipe-{name}")
    reader = os.open(fifo, os.O_RDONLY | os.O_NONBLOCK)
    WRITERS[name](fifo)
    assert (read_all(reader), stat.S_ISFIFO(fifo.stat().st_mode)) == ((tmp_path / name).read_bytes(), True)


def test_a_full_pipe_that_does_not_block_is_waited_for(tmp_path):
    exactlp.write(model := dense_model(100, 100, 0), tmp_path / "whole")
    reader, writer = os.pipe()
    fcntl.fcntl(writer, fcntl.F_SETFL, os.O_NONBLOCK)
    with ThreadPoolExecutor() as pool:
        received = pool.submit(read_all, reader)
        try:
            exactlp.write(model, f"/dev/fd/{writer}")
        finally:
            os.close(writer)
    assert received.result() == (tmp_path / "whole").read_bytes() and len(received.result()) > 1 << 16


def test_a_terminal_takes_several_outputs_and_gets_no_progress_bar(cli, monkeypatch):
    screen, terminal = pty.openpty()
    tty.setraw(terminal)
    monkeypatch.setattr("exactlp.cli.terminal._QUIET_SECONDS", 0)
    with open(terminal, "w") as errors, monkeypatch.context() as patch:
        patch.setattr(sys, "stderr", errors)
        flags = "--trace", os.ttyname(terminal), "--certificate", f"/dev/fd/{terminal}"
        code = cli("solve", MORA, "--method", "simplex", *flags).code
        print("end", file=errors, flush=True)
        with open(screen, "rb") as shown:
            lines = [json.loads(line) for line in iter(shown.readline, b"end\n")]
    assert (code, lines[0]["format"], lines[-1]["format"]) == (0, "exactlp-trace", "exactlp-certificate")


@pytest.mark.parametrize(
    "redirection",
    [
        "--certificate /dev/stdout --trace /dev/stdout >> log",
        "--certificate /dev/stderr --trace /dev/fd/3 --jobs 2 >> log 2>&1 3>&1",
        "--certificate log --trace /dev/stdout >> log",
        "--certificate /dev/stdout --trace /dev/stderr 2>&1 | cat >> log",
    ],
)
def test_the_command_keeps_a_log_and_its_order(redirection, tmp_path):
    (tmp_path / "log").write_bytes(EARLIER)
    assert shell(f"exactlp solve $M --json {redirection}", tmp_path).returncode == 0
    log = (tmp_path / "log").read_bytes()
    header, point, _, certificate, report = map(json.loads, log.removeprefix(EARLIER).splitlines())
    assert (log.startswith(EARLIER), header["format"], point["x"]) == (True, "exactlp-trace", ["220", "180"])
    assert (certificate["format"], report["objective"]) == ("exactlp-certificate", "472")


def test_a_library_call_keeps_its_place_among_what_is_printed(tmp_path):
    program = "import exactlp; print('A'); exactlp.write(exactlp.read('$M'), '/dev/stdout'); print('Z')"
    shell(f'unset PYTHONUNBUFFERED; "{sys.executable}" -c "{program}" > log', tmp_path)
    exactlp.write(exactlp.read(MORA), tmp_path / "model")
    assert (tmp_path / "log").read_text() == f"A\n{(tmp_path / 'model').read_text()}Z\n"


def test_workers_and_process_substitution(tmp_path):
    line = "exactlp solve <(cat $M) --jobs 2 --certificate >(gzip >&2) && "
    ran = shell(line + "exactlp solve $M --jobs 2 --trace >(gzip >&2)", tmp_path)
    certificate, header, *_ = map(json.loads, gzip.decompress(ran.stderr).splitlines())
    assert (ran.returncode, certificate["objective"], header["format"]) == (0, "472", "exactlp-trace")


@pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="this system has no /proc")
def test_another_process_keeps_its_log(tmp_path):
    (tmp_path / "log").write_bytes(EARLIER)
    with open(tmp_path / "log", "ab") as log:
        shell(f"exactlp solve $M --vipr /proc/{os.getpid()}/fd/{log.fileno()}", tmp_path)
    assert (tmp_path / "log").read_bytes().startswith(EARLIER + b"% Written by exactlp")


def test_a_log_is_no_earlier_output(cli):
    exactlp.write(make_model([-1]), "up.mps")
    Path("log").write_bytes(b"earlier\n")
    with open("log", "ab") as log:
        runs = [
            cli("solve", model, "--vipr", f"/dev/fd/{log.fileno()}") for model in ("up.mps", "missing.lp")
        ]
    assert [(ran.code, "earlier" in ran.err) for ran in runs] == [(0, False), (2, False)]
    assert (sorted(os.listdir()), Path("log").read_bytes()) == (["log", "up.mps"], b"earlier\n")


def test_outputs_share_a_device_but_no_file_that_one_of_them_replaces(cli):
    assert (
        cli("solve", MORA, "--certificate", os.devnull, "--vipr", os.devnull, "--trace", os.devnull).code == 0
    )
    Path("m.lp").write_bytes(MORA.read_bytes())
    with open("log", "ab") as log, open("m.lp", "ab") as model:
        stream = f"/dev/fd/{log.fileno()}"
        for flags in (
            ("--certificate", stream, "--vipr", "log"),
            ("--certificate", "log", "--vipr", stream),
            ("--certificate", f"/dev/fd/{model.fileno()}"),
        ):
            assert "would overwrite" in cli("solve", "m.lp", *flags).err
    assert (Path("log").read_bytes(), Path("m.lp").read_bytes()) == (b"", MORA.read_bytes())


def test_a_descriptor_that_cannot_be_written_is_refused_before_the_run(cli, tmp_path):
    Path("notes").write_bytes(b"notes\n")
    with open("notes", "rb") as notes:
        for number in (notes.fileno(), 987):
            ran = cli("solve", MORA, "--certificate", f"/dev/fd/{number}")
            assert (ran.code, ran.out, f"descriptor {number} is not open for writing" in ran.err) == (
                2,
                "",
                True,
            )
    assert Path("notes").read_bytes() == b"notes\n"
    assert shell("exactlp solve $M --certificate /dev/stderr 2>&-", tmp_path).returncode == 2


def test_a_reader_that_leaves_ends_the_run_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "exactlp", "solve", MORA, "--trace", "/dev/stdout"]
    ran = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, cwd=ROOT)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (141, b"")


def test_a_picture_for_a_stream_without_an_ending_is_a_png(cli):
    with open("picture", "wb") as file:
        assert cli("plot", MORA, "--out", f"/dev/fd/{file.fileno()}").code == 0
    assert Path("picture").read_bytes().startswith(b"\x89PNG")


def test_a_proof_goes_to_a_descriptor_as_text(tmp_path):
    (log := tmp_path / "log").write_text("before\n")
    with log.open("a") as stream:
        command = [sys.executable, "-m", "exactlp", "proof", MORA, "--out", "/dev/stdout"]
        subprocess.run(command, stdout=stream, cwd=ROOT, check=True)
    assert log.read_text().startswith("before\n") and "Proof" in log.read_text()


@pytest.fixture
def waiting_reader():
    """Make named pipes, and start one `cat` that reads them in turn."""
    readers = []

    def start(*names):
        for name in names:
            os.mkfifo(name)
        command = ["sh", "-c", 'echo; exec cat "$@"', "sh", *names]
        readers.append(reader := subprocess.Popen(command, stdout=subprocess.PIPE, bufsize=0))
        reader.stdout.read(1)
        return reader

    yield start
    for reader in readers:
        reader.kill()
        reader.wait()


@pytest.mark.parametrize(
    ("code", "command"),
    [
        (0, ["solve", EXAMPLES / "mora-unbounded.lp", "--vipr", "pipe"]),
        (2, ["solve", "missing.lp", "--trace", "pipe"]),
        (3, ["solve", MORA, "--time-limit", 0, "--certificate=pipe"]),
        (2, ["solve", MORA, "--jobs", "many", "--certificate", "pipe"]),
        (2, ["certify", MORA, "missing.sol", "--certificate", "pipe"]),
        (2, ["proof", "missing.lp", "--out", "pipe"]),
        (2, ["plot", "missing.lp", "--out", "pipe"]),
    ],
)
def test_the_reader_of_a_pipe_that_gets_nothing_gets_its_end(cli, waiting_reader, code, command):
    reader = waiting_reader("pipe")
    assert (cli(*command).code, reader.communicate(timeout=10)[0]) == (code, b"")
    assert cli(*command).code == code  # and without a reader, nothing blocks


def test_one_reader_gets_through_the_pipes_of_several_models(cli, waiting_reader):
    reader = waiting_reader("mora-unbounded.vipr", "missing.vipr", "mora.vipr")
    assert cli("solve", EXAMPLES / "mora-unbounded.lp", "missing.lp", MORA, "--vipr", ".").code == 2
    assert reader.communicate(timeout=10)[0].count(b"VER 1.0") == 1


def test_a_pipe_that_was_written_is_not_opened_again(cli, waiting_reader):
    reader = waiting_reader("pipe")
    with subprocess.Popen(
        ["sh", "-c", "cat > /dev/null; cat pipe"], stdin=reader.stdout, stdout=subprocess.PIPE
    ) as second:
        assert cli("solve", MORA, "--vipr", "pipe").code == 0
        reader.wait(10)
        shell("timeout 10 sh -c 'echo later > pipe'", ".")
        assert second.stdout.read() == b"later\n"


@pytest.mark.parametrize(
    ("command", "name", "redirection", "report"),
    [
        ("proof $M", "a.txt", "--out /dev/stdout | cat > a.txt", b"wrote /dev/stdout"),
        ("proof $M", "a.v", "--out a.v > a.v", b"wrote a.v"),
        ("proof $M --json", "a.md", "--out a.md > a.md", b'{"file"'),
        ("plot $M", "a.tex", "--out a.tex > a.tex", b"wrote a.tex"),
    ],
)
def test_a_report_stays_out_of_an_output_on_standard_output(command, name, redirection, report, tmp_path):
    ran = shell(f"exactlp {command} --out plain_{name} && exactlp {command} {redirection}", tmp_path)
    assert (ran.returncode, ran.stderr.startswith(report), b"plain_" in ran.stdout) == (0, True, True)
    assert (tmp_path / name).read_bytes() == (tmp_path / f"plain_{name}").read_bytes()
