"""Run the files of proofs/ with one number or one part of a statement changed, to show that each counts."""

import ast
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, ModuleType
from typing import NamedTuple

from tests.support import ROOT

PROOFS = ROOT / "proofs"
THEOREMS = sorted(path.stem for path in PROOFS.glob("*.py") if path.stem != "__main__")
ERRATA = sorted(f"errata/{path.stem}" for path in PROOFS.glob("errata/*.py"))
_SWAPS = {
    "≤": "<≥",
    "<": "≤>",
    "=": "≤<",
    "≥": ">≤",
    ">": "≥<",
    "+": "−",
    "−": "+",
    "·": "/",
    "/": "·",
    "²": ("", "³"),
    "ln": ("",),
    "Σ": ("",),
}


def altered_statements(docstring: str) -> Iterator[tuple[str, str]]:
    """Yield a label and the docstring for each change of a statement's number, sign, power, range or line."""
    for line in re.finditer(r"^ +(\S.*?)(?: +#.*)?$", docstring, re.MULTILINE):
        text = line[1]
        changes = [(0, len(text), "")]
        if bounded := re.fullmatch(r"For (?:.+ [≤<] (\S+) [≤<]|(\S+) [≥>≤]) .+", text):
            changes.append((0, len(text), f"For real {bounded[1] or bounded[2]}"))
        for part in re.finditer("|".join(["[0-9]+", *map(re.escape, _SWAPS)]), text):
            others = _SWAPS.get(part[0]) or (str(int(part[0]) + 1), str(int(part[0]) - 1))
            changes += [(*part.span(), other) for other in others]
        for start, end, new in changes:
            label = f"{text[:start]}«{text[start:end]} → {new}»{text[end:]}"
            yield label, docstring[: line.start(1) + start] + new + docstring[line.start(1) + end :]


class Constant(NamedTuple):
    node: ast.Constant
    label: str  # its line, with the number in «»


class Source:
    def __init__(self, name: str) -> None:
        self.name, self.path = name, PROOFS / f"{name}.py"
        text = self.path.read_text("utf-8")
        self.tree, lines = ast.parse(text), text.encode().splitlines()
        self.code = self._compile()
        self.constants = []
        for node in ast.walk(self.tree):
            if isinstance(node, ast.Constant) and type(node.value) in (int, float):
                line = lines[node.lineno - 1]
                before, after = line[: node.col_offset].decode(), line[node.end_col_offset :].decode()
                self.constants.append(Constant(node, f"{before}«{node.value}»{after}".strip()))

    def _compile(self) -> CodeType:
        return compile(self.tree, str(self.path), "exec")

    @contextmanager
    def changed(self, constant: Constant, value: int | str) -> Iterator[None]:
        original = self.code, constant.node.value
        constant.node.value = value
        self.code = self._compile()
        try:
            yield
        finally:
            self.code, constant.node.value = original

    def imports(self) -> list[str]:
        return [node.module or "" for node in self.tree.body if isinstance(node, ast.ImportFrom)]

    def checks(self) -> set[int]:
        """Return the numbers of the lines that call `confirms` or `refutes`."""
        calls = (node for node in ast.walk(self.tree) if isinstance(node, ast.Call))
        return {call.lineno for call in calls if getattr(call.func, "id", "") in ("confirms", "refutes")}


class Proofs:
    """Every file, loaded afresh for each run so that a change reaches the proofs that build on it."""

    def __init__(self) -> None:
        self.sources = {name: Source(name) for name in (*THEOREMS, *ERRATA)}

    def load(self, name: str, loaded: dict[str, ModuleType]) -> ModuleType:
        if name not in loaded:
            source = self.sources[name]
            for needed in source.imports():
                if needed in self.sources:
                    self.load(needed, loaded)
            loaded[name] = sys.modules[name] = ModuleType(name)
            exec(source.code, vars(loaded[name]))
        return loaded[name]

    @contextmanager
    def fresh(self) -> Iterator[dict[str, ModuleType]]:
        loaded: dict[str, ModuleType] = {}
        try:
            yield loaded
        finally:
            for name in loaded:
                del sys.modules[name]

    def survives(self, name: str, constant: Constant, value: int) -> bool:
        """Return whether this file, and those that import it, still go through with the constant changed."""
        users = [other for other in THEOREMS if name in self.sources[other].imports()]
        with self.sources[name].changed(constant, value), self.fresh() as loaded:
            try:
                for each in (name, *users):
                    self.load(each, loaded).prove()
            except (sys.modules["toolkit"].Unproven, ZeroDivisionError):
                return False
        return True

    def concludes(self, name: str, docstring: str) -> bool:
        """Return whether this file's proof goes through with this docstring in place of its own."""
        stated = Constant(self.sources[name].tree.body[0].value, "the docstring")
        with self.sources[name].changed(stated, docstring), self.fresh() as loaded:
            try:
                self.load(name, loaded).prove()
            except sys.modules["toolkit"].Unproven:
                return False
        return True
