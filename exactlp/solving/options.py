"""A user's options for an LP method: which method takes each, and which values it allows."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from gmpy2 import mpq

from exactlp.base.arguments import naming
from exactlp.base.errors import InputError
from exactlp.base.rationals import to_rational
from exactlp.lp.arrays import point_of
from exactlp.lp.model import Model
from exactlp.methods.protocol import Settings

METHODS = ("auto", "simplex", "karmarkar", "affine", "ellipsoid")
RULES = ("largest-coefficient", "lowest-index")
# The method that iterates on each form.
FORMS = {"avila": "karmarkar", "given": "karmarkar", "two-phase": "simplex"}

Start = Mapping[str, Any] | Iterable[Any]


class Options(NamedTuple):
    """The arguments of `solve` that choose a method and its parameters, as the user gave them."""

    method: str
    textbook: bool = False
    rule: str | None = None
    start: Start | None = None
    alpha: Any = None
    epsilon: Any = None
    form: str | None = None
    radius: Any = None
    origin: Start | None = None
    theta: Any = None

    def check(self) -> None:
        """Raise InputError unless the options suit each other. The points need a model, so they wait."""
        choices: dict[str, Iterable[str]] = {"method": METHODS, "rule": RULES, "form": FORMS}
        for name, known in choices.items():
            if (given := getattr(self, name)) not in (*known, *([] if name == "method" else [None])):
                raise InputError(f"unknown {name} {given!r}: choose from {', '.join(known)}")
        needs = (
            (self.rule, ["simplex"], "a pivot rule needs"),
            (self.start, ["affine"], "a starting point needs"),
            (
                step_and_stop(self.alpha, self.epsilon) or None,
                ["karmarkar", "affine"],
                "alpha and epsilon need",
            ),
            (self.form, [FORMS.get(self.form or "", "")], f"the form {self.form} needs"),
            (positive("radius", self.radius), ["ellipsoid"], "a radius needs"),
            (self.origin, ["affine"], "an origin needs"),
            (positive("theta", self.theta), ["affine"], "theta needs"),
        )
        for given, methods, subject in needs:
            if given is not None and self.method not in methods:
                raise InputError(f"{subject} the method {' or '.join(methods)}")
        if self.start is not None and (self.origin is not None or self.theta is not None):
            raise InputError("origin and theta guide the search for a starting point, so leave out start")
        if self.textbook and self.method == "auto":
            raise InputError("textbook needs a method other than auto")

    def settings_for(self, model: Model) -> Settings:
        """Check the options, and return them as the Settings of a run on `model`."""
        self.check()
        return Settings(
            self.textbook,
            self.rule,
            start=None if self.start is None else point_of(model, self.start, "start"),
            form=self.form,
            radius=positive("radius", self.radius),
            origin=None if self.origin is None else point_of(model, self.origin, "origin"),
            theta=positive("theta", self.theta),
            traced=True,
            **step_and_stop(self.alpha, self.epsilon),
        )


def positive(name: str, given: Any) -> mpq | None:
    """Return the option `name` as an exact number above 0, or None if it is not given."""
    if given is None:
        return None
    with naming(name):
        value = to_rational(given)
    if value <= 0:
        raise InputError(f"{name} must be {'between 0 and 1' if name == 'alpha' else 'above 0'}, not {given}")
    return value


def step_and_stop(alpha: Any, epsilon: Any) -> dict[str, Any]:
    """Check the step `alpha` and the stop `epsilon`, and return those given, as keywords of Settings."""
    if (step := positive("alpha", alpha)) is not None and step >= 1:
        raise InputError(f"alpha must be between 0 and 1, not {alpha}")
    chosen = {"alpha": step, "epsilon": positive("epsilon", epsilon)}
    return {name: value for name, value in chosen.items() if value is not None}
