"""Automatic names in a Problem."""

import random
from itertools import count

import exactlp
from exactlp.solving.problem.names import Namer


def test_an_automatic_name_has_the_first_free_number_from_the_count_on():
    chance, problem = random.Random(0), exactlp.Problem()
    x = problem.add_variable("x")
    for _ in range(2000):
        present, choice = problem.constraints, chance.random()
        if present and choice < 0.45:
            problem.remove(chance.choice(list(present.values())))
        elif choice < 0.6 and (name := f"c{chance.choice(['', '0'])}{chance.randrange(60)}") not in present:
            problem.add_constraint(x <= 1, name)
        else:
            expected = next(f"c{k}" for k in count(len(present)) if f"c{k}" not in present)
            assert problem.add_constraint(x <= 1).name == expected


def test_a_removed_variable_frees_its_name():
    problem = exactlp.Problem()
    *_, last = (problem.add_variable() for _ in range(3))
    problem.add_variable()
    problem.remove(last, problem.variables["x3"])
    assert problem.add_variable().name == "x2"


def test_replacing_the_oldest_parts_looks_up_few_names():
    class Counting(dict):
        lookups = 0

        def __contains__(self, name):
            self.lookups += 1
            return super().__contains__(name)

    namer, taken = Namer("constraint", "c"), Counting()
    for number in range(3000):
        if number >= 1000:
            namer.release(oldest := next(iter(taken)))
            del taken[oldest]
        taken[namer.new(None, taken)] = None
    assert taken.lookups < 3 * 3000
