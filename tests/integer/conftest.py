import pytest

from exactlp.integer import portfolio
from exactlp.integer.tuning import TUNING


@pytest.fixture
def without_guesses(monkeypatch):
    """Leave out HiGHS's MIP solver, whose process takes longer to start than a small search takes."""
    monkeypatch.setattr(portfolio._Portfolio, "_start_guesser", lambda *_: None)


@pytest.fixture
def as_large(monkeypatch, without_guesses):
    """Send a small model straight to the search with cuts."""
    monkeypatch.setattr(TUNING, "small_nonzeros", -1)
