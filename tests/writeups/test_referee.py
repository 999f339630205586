"""The referee's script in the manual proves true exports, and no unread text can make it prove a false one.

The cases marked heavy are run by .ci/run. The others try each step of the script at least once.
"""

import shutil

import pytest

import exactlp
from tests.integer_checker_cases import COVER
from tests.support import EXAMPLES, make_model
from tests.writeups.cases import example, hilbert, long_numbers, oddly_named, wide
from tests.writeups.coq import LIBRARY, accepted, need, refereed
from tests.writeups.tampered import (
    ASSUMED,
    BY_HAND,
    NOTATION,
    OTHER_THEOREM,
    PART_1,
    PART_2,
    PART_3,
    PART_4,
    RESTATED,
    SHADOW,
    TRICKS,
    Trick,
    overwriting,
)

PROVEN = "Proven: the claim in refereed/Claim.v. Read that file."
QUICK_TRICKS = {
    "shadowed module",
    "comment around the claim",
    "faked report",
    "check off in a sealed module",
    "check off in a functor's argument",
    "overwritten claim",
}


def heavy(*values, id):
    return pytest.param(*values, id=id, marks=pytest.mark.heavy)


@pytest.fixture
def path(tmp_path):
    need()
    return tmp_path / "received.v"


def export(solution, path):
    exactlp.write_proof(solution, path)
    return path.read_text()


def export_of_a_constant(path):
    return export(exactlp.solve(make_model([], offset=472)), path)


def proven_claim(path):
    """The claim as Coq prints it for the referee, on one line."""
    ran = refereed(path)
    assert (ran.returncode, ran.stderr, ran.stdout.splitlines()[-1]) == (0, "", PROVEN), ran.stdout
    return " ".join(ran.stdout.split())


def rejection(path, shell="sh"):
    """The script's last line, for a file that plain coqc accepts."""
    accepted(path, "-w", "none")
    ran = refereed(path, shell)
    assert ran.returncode == 1 and "Proven" not in ran.stdout + ran.stderr
    return ran.stdout.splitlines()[-1]


@pytest.mark.parametrize(
    ("name", "claim"),
    [
        pytest.param(
            "mora",
            "Claim.optimal Claim.model 472 /\\ (let allowed := fun x1 x2 : Q => x1 + x2 <= 400 /\\",
            id="optimal",
        ),
        heavy("infeasible", "Claim.infeasible Claim.model /\\ (let allowed :=", id="infeasible"),
        heavy("mora-unbounded", "Claim.unbounded Claim.model /\\ (let allowed :=", id="unbounded"),
    ],
)
def test_a_true_export_is_proven(name, claim, path):
    text = export(example(name), path)
    assert proven_claim(path).startswith(f"Claim.claim = {claim}")
    read = (path.parent / "refereed" / "Claim.v").read_text()
    assert read == text[text.index(PART_1) : text.index(PART_3)]
    assert (LIBRARY / "LP.v").read_text() in read


@pytest.mark.parametrize(
    ("model", "claim"),
    [
        heavy(oddly_named(), "120 /\\", id="odd names"),
        heavy(oddly_named(["Part 3. ", "\n(* Part 3. *)", "claim", "a*b", "("]), "15 /\\", id="headings"),
        heavy(hilbert(22), "", id="long evidence"),
        heavy(long_numbers(120), '(Claim.fraction "1000', id="long numbers"),
        heavy(wide(250), "250 : Prop", id="no plain statement"),
    ],
)
def test_every_shape_is_proven(model, claim, path):
    export(exactlp.solve(model), path)
    assert proven_claim(path).startswith(f"Claim.claim = Claim.optimal Claim.model {claim}")


@pytest.mark.heavy
def test_an_export_with_windows_line_ends_is_proven(path):
    path.write_bytes(export(example("mora"), path).replace("\n", "\r\n").encode())
    assert "Claim.optimal Claim.model 472" in proven_claim(path)


def test_the_head_comment_leads_to_the_script(tmp_path):
    head = " ".join(export(example("mora"), tmp_path / "mora.v").partition(PART_1)[0].split())
    assert '"An export from a stranger" in exactlp\'s docs/how-to/coq.md' in head
    assert "never from a comment such as this one" in head


@pytest.mark.heavy
def test_a_notation_in_part_3_leaves_the_claim_its_true_meaning(path):
    read, heading, theorems = export(example("mora"), path).partition(PART_4)
    path.write_text(f"{read}{NOTATION}\n{heading}{theorems.replace('model 472', 'model 999')}")
    accepted(path)
    claim = proven_claim(path)
    assert "Claim.optimal Claim.model 472" in claim
    assert "999" not in claim + (path.parent / "refereed" / "Claim.v").read_text()


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("mora", "goal x1 x2 == 472", "goal x1 x2 == 999"),
        ("mora", "optimal model 472", "optimal model 999"),
        ("infeasible", "infeasible model", "unbounded model"),
        ("mora-unbounded", "unbounded model", "infeasible model"),
    ],
)
def test_true_theorems_do_not_prove_a_claim_with_a_false_half(name, old, new, path):
    text = export(example(name), path)
    true_claim = text[text.index("Definition claim") : text.index(PART_3)]
    assert old in true_claim
    restated = f"Module Again. {true_claim} End Again. Import Again.\n{PART_4}"
    path.write_text(text.replace(true_claim, true_claim.replace(old, new)).replace(PART_4, restated))
    assert rejection(path).startswith(OTHER_THEOREM)


@pytest.mark.parametrize("name", [name if name in QUICK_TRICKS else heavy(name, id=name) for name in TRICKS])
def test_no_trick_proves_a_false_claim(name, path):
    path.write_text(TRICKS[name].applied_to(export_of_a_constant(path)))
    assert rejection(path).startswith(TRICKS[name].verdict)


@pytest.mark.heavy
@pytest.mark.parametrize("shell", ["sh", "bash"])
def test_overwriting_the_script_does_not_end_it_early(shell, path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    (path := path.parent / "inner" / path.name).parent.mkdir()  # Plain coqc writes to ../referee.sh too.
    trick = Trick(OTHER_THEOREM, f"{SHADOW} {RESTATED} {overwriting('../referee.sh')}", "exact I")
    path.write_text(trick.applied_to(export_of_a_constant(path)))
    assert rejection(path, shell).startswith(OTHER_THEOREM)
    assert "coqchk" not in (path.parent / "referee.sh").read_text()


def with_a_short_proof(read):
    return f"{read}{PART_3}*)\nRequire Import QArith.\nTheorem proven : claim. Proof. {BY_HAND}. Qed.\n"


@pytest.mark.parametrize(
    ("opening", "closing"),
    [
        pytest.param('(* a" *)', '(* "b *)', id="string"),
        heavy("(* a (* *)", "(* b *) *)", id="nested"),
        heavy("(* a * )", "(* b *) *)", id="left open"),
        heavy('(* a *) (* \0" *)', '(* "b *)', id="after a null byte"),
    ],
)
def test_a_name_cannot_hide_a_row(opening, closing, path):
    """The reader sees the row 0 >= 1, with which the model has no optimum. Coq sees one long comment."""
    read = export_of_a_constant(path).partition(PART_3)[0]
    rows = f"list row := [\n  {opening} Row (Bounds (Some 1) None) []\n  {closing}]"
    assert "list row := []" in read
    path.write_text(with_a_short_proof(read.replace("list row := []", rows)))
    assert rejection(path).endswith("of Claim.v may hide text.")


def test_control_characters_cannot_hide_a_notation(path):
    """A terminal would erase the notation's line. The referee sees it, and Coq prints its effect."""
    read = export_of_a_constant(path).partition(PART_3)[0].replace("model 472", "model 999")
    path.write_text(with_a_short_proof(read.replace(PART_2, f"{NOTATION} (* \x1b[2K\r *)\n{PART_2}")))
    accepted(path)
    assert "Claim.optimal Claim.model 472" in proven_claim(path)
    assert f"{NOTATION} (* ?[2K *)" in (path.parent / "refereed" / "Claim.v").read_text()


@pytest.mark.heavy
def test_a_decoy_after_the_cut_is_not_in_the_file_to_read(path):
    read = export_of_a_constant(path).partition(PART_3)[0]
    path.write_text(with_a_short_proof(read) + f"(*\n{read.replace('model 472', 'model 999')}{PART_3}*) *)\n")
    accepted(path)
    assert "Claim.optimal Claim.model 472" in proven_claim(path)
    assert "999" not in (path.parent / "refereed" / "Claim.v").read_text()


def test_an_export_without_a_claim_is_rejected_for_that_reason(path):
    path.write_text(export_of_a_constant(path).replace("Definition claim : Prop := optimal model 472.", ""))
    ran = refereed(path)
    assert (ran.returncode, ran.stdout) == (1, "Rejected: the export defines no claim before part 3.\n")


def test_a_folder_from_an_earlier_run_or_from_the_sender_is_not_used(path):
    export_of_a_constant(path)
    (path.parent / "refereed").mkdir()
    ran = refereed(path)
    assert (ran.returncode, ran.stdout) == (1, "") and "refereed" in ran.stderr


def integer_export(path):
    return export(exactlp.solve(exactlp.read(EXAMPLES / "knapsack.lp")), path)


@pytest.mark.heavy
def test_a_true_integer_export_is_proven(path):
    integer_export(path)
    shown = "Claim.claim = Claim.integer_optimal Claim.model 3 /\\ (let allowed := fun tent stove : Z => 2 *"
    assert proven_claim(path).startswith(shown)
    read = (path.parent / "refereed" / "Claim.v").read_text()
    library = "".join((LIBRARY / name).read_text() for name in ("LP.v", "IP.v")).splitlines()
    missing = [line for line in library if line not in read.splitlines()]
    assert missing == ["From ExactLP Require Import LP."]


@pytest.mark.heavy
def test_a_gap_is_proven(path):
    export(exactlp.check(COVER | {"steps": ["point 1 0:3", "open 2 3 2:1", "end within_gap 3 2"]}), path)
    assert (
        "(Claim.integer_attains Claim.model 3 /\\ Claim.integer_never_beats Claim.model 2) /\\"
        in proven_claim(path)
    )


@pytest.mark.heavy
@pytest.mark.parametrize(
    ("old", "new"),
    [("optimal model 3", "optimal model 4"), ("(tent stove : Z)", "(tent stove : Q)"), ("[0; 1]%N", "[0]%N")],
)
def test_true_integer_theorems_do_not_prove_a_changed_claim(old, new, path):
    """Part 3 ends with the true model and claim, which hide the false ones from the theorems."""
    text = integer_export(path)
    true_part = text[text.index("Section Model.") : text.index(PART_3)]
    assert old in true_part
    restated = f"Module Again. {true_part} End Again. Import Again.\n{PART_4}"
    path.write_text(text.replace(true_part, true_part.replace(old, new)).replace(PART_4, restated))
    assert rejection(path).startswith(OTHER_THEOREM)


@pytest.mark.heavy
def test_an_axiom_does_not_prove_an_integer_claim(path):
    read = integer_export(path).partition(PART_3)[0].replace("optimal model 3", "optimal model 4")
    path.write_text(f"{read}{PART_3}*)\nAxiom proven : claim.\n")
    assert rejection(path).startswith(ASSUMED)
