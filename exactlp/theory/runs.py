"""Replay a stream of runs, each by the checks of its own method."""

from collections.abc import Iterable

from exactlp.base.errors import InputError
from exactlp.base.runtime import progress
from exactlp.lp.model import Model
from exactlp.methods.protocol import Formulation, Iterate
from exactlp.theory.ellipsoid_replay import EllipsoidReplay
from exactlp.theory.endings import ending
from exactlp.theory.interior_replay import AffineReplay, KarmarkarReplay
from exactlp.theory.provenance import comes_from
from exactlp.theory.replay import Replay
from exactlp.theory.report import Lemma, compare, in_run, not_applicable

_REPLAYS = {"karmarkar": KarmarkarReplay, "affine": AffineReplay, "ellipsoid": EllipsoidReplay}


def along(events: Iterable[Formulation | Iterate], model: Model | None = None) -> list[Lemma]:
    """Replay a stream of one or more runs. With `model`, also check that each run is about that model."""
    runs: list[tuple[Formulation, Replay | None]] = []
    for event in events:
        if isinstance(event, Formulation):
            runs.append((event, _replay_for(event)))
            continue
        run, replay = runs[-1]
        if replay is not None:
            progress("replaying, steps", event.k)
            replay.see(event)
        elif run.method in _REPLAYS and event.x and run.A is None:
            raise InputError(f"a run of {run.method} needs its matrix A")
    return [
        in_run(row, number)
        for number, (run, replay) in enumerate(runs, 1)
        for row in _lemmas_of(run, replay, model)
    ]


def _replay_for(run: Formulation) -> Replay | None:
    if run.method not in _REPLAYS or run.A is None or (run.method == "ellipsoid" and not any(run.A)):
        return None
    return _REPLAYS[run.method](run)


def _lemmas_of(run: Formulation, replay: Replay | None, model: Model | None) -> list[Lemma]:
    """Return the report's rows for one run that has been replayed to its end."""
    if replay is None:
        return [not_applicable(f"{run.method} run", "no lemma is about this run")]
    rows = replay.lemmas(complete=True)
    if replay.purified is not None:
        rows += ending(run, replay.purified)
    if model is not None:
        note = "1 if the run's problem, L or bound is not what the model gives"
        rows.insert(0, compare("the run is of this model", not comes_from(run, model), "≤", 0, note))
    return rows
