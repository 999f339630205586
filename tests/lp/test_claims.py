"""The checker gets the very model that a claim is about, also while another one's conversion is held."""

import weakref

import exactlp
from exactlp.lp.claims import converted_items, for_checker
from exactlp.lp.model import model_of


def capped_at(cap):
    return exactlp.Model([("x", 1, 0, None)], [("cap", None, cap, [(0, 2)])], "max")


def test_a_held_conversion_serves_only_its_own_data():
    """Each model is dropped at once, so the next one could take its place in memory."""
    held = []
    for cap in range(200):
        held.append(converted_items(capped_at(-1).data))
        assert for_checker(capped_at(cap)).rows[0].upper == (cap, 1)


def test_models_that_share_their_data_keep_their_own_objectives():
    held = converted_items((model := capped_at(3)).data)
    other = for_checker(model_of(model.data, (), sense="min", offset=model.offset + 5))
    assert other.rows is held.rows
    assert (other.sense, other.offset) == ("min", (5, 1))


def test_a_conversion_is_freed_with_its_last_holder():
    model = capped_at(3)
    conversion = weakref.ref(converted_items(model.data))
    assert conversion() is None
