"""Names for the coordinates of a model's standard and canonical forms. They are only ever shown."""

from collections.abc import Sequence

from exactlp.methods.forms import CanonicalForm, NonnegativeForm, StandardForm


def unused_prefix(prefix: str, names: Sequence[str]) -> str:
    """Return `prefix`, with as many more underscores as keep every name from starting with it."""
    while any(name.startswith(prefix) for name in names):
        prefix += "_"
    return prefix


def part_names(form: NonnegativeForm) -> list[str]:
    """Name each z that stands for a column x: x⁺ and x⁻ if x is split, and x′ if it is shifted or negated."""
    names = []
    for j, sign in form.parts:
        name, _, lower, upper = form.model.columns[j]
        if lower is None and upper is None:
            names.append(name + ("⁺" if sign > 0 else "⁻"))
        else:
            names.append(name if lower == 0 else f"{name}′")
    return names


def coordinate_names(form: StandardForm) -> list[str]:
    """Name every z. The slack of the row R is s_R, and that of a second bound of a row or column N is t_N."""
    rows = [form.model.rows[i] for i, _ in form.origins if i is not None]
    slack, second = (unused_prefix(prefix, form.model.column_names) for prefix in ("s_", "t_"))
    slacks = [slack + row.name for row in rows if row.lower != row.upper]
    ranged = [row.name for row in rows if row.lower != row.upper and None not in (row.lower, row.upper)]
    return [*part_names(form), *slacks, *(second + name for name in (*_boxed_columns(form), *ranged))]


def dual_names(form: CanonicalForm) -> list[str]:
    """Name the dual of each row of A: u_N for the row or column N, or u_N⁺ and u_N⁻ if it has two rows."""
    names, dual = [], unused_prefix("u_", form.model.column_names)
    for i, factor in form.origins:
        if i is not None:
            row = form.model.rows[i]
            side = "" if None in (row.lower, row.upper) else "⁺" if factor > 0 else "⁻"
            names.append(dual + row.name + side)
    return names + [dual + name for name in _boxed_columns(form)]


def _boxed_columns(form: NonnegativeForm) -> list[str]:
    """Return the names of the columns whose upper bound has become a row."""
    return [form.model.columns[form.parts[k][0]].name for k, _ in form.widths]
