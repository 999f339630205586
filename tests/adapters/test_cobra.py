"""The COBRApy analyses, against values worked out by hand and against COBRApy itself."""

import inspect
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import cobra
import pytest
from cobra import flux_analysis as theirs

import exactlp
from exactlp.adapters import cobra as ours
from exactlp.analysis.bounds.floats import FloatSolver
from exactlp.analysis.bounds.inquiry import Inquiry

NAMES = "flux_variability_analysis", "find_blocked_reactions", "single_gene_deletion"
FUNCTIONS = [getattr(ours, name) for name in NAMES]
each_function = pytest.mark.parametrize("function", FUNCTIONS, ids=NAMES)


@pytest.fixture(scope="module")
def loaded():
    return cobra.io.load_model("textbook")


@pytest.fixture
def textbook(loaded):
    with loaded:
        yield loaded


@pytest.fixture
def toy():
    """Up to 10 of a come in. Growth takes 3 of b, which `fast` makes from one a, and `slow` from two."""
    model = cobra.Model("toy")
    model.add_metabolites([cobra.Metabolite(name, compartment="e" if name == "a" else "c") for name in "abc"])
    for name, equation, rule, bounds in [
        ("EX_a", "a <=> ", "", (-10, 1000)),
        ("fast", "a <=> b", "g1 and g2", (-1000, 1000)),
        ("slow", "2 a --> b", "g2 or g3", (0, 1000)),
        ("dead", "b --> c", "g4", (0, 1000)),
        ("grow", "3 b --> ", "g5", (0, 1000)),
    ]:
        model.add_reactions([reaction := cobra.Reaction(name)])
        reaction.reaction, reaction.gene_reaction_rule, reaction.bounds = equation, rule, bounds
    model.objective = "grow"
    return model


def claims_of(result):
    certificate = result.certificate if isinstance(result, list) else result.attrs["certificate"]
    document = certificate.to_dict()
    exactlp.check(document)
    assert document["version"] == 3
    return document["claims"]


def ends(frame):
    return {name: tuple(row) for name, row in frame.iterrows()}


def growth(frame):
    return {next(iter(ids)): value if status == "optimal" else status for ids, value, status in frame.values}


@pytest.mark.parametrize("name", NAMES)
def test_the_arguments_are_cobrapys(name):
    def positional(module):
        parameters = inspect.signature(getattr(module, name)).parameters.values()
        return [(p.name, p.default) for p in parameters if p.kind != p.KEYWORD_ONLY]

    assert positional(ours) == positional(theirs)


def test_flux_variability_by_hand(toy):
    frame = ours.flux_variability_analysis(toy, fraction_of_optimum=0.9)
    assert ends(frame) == {
        "EX_a": (-10, -9),
        "fast": (8, 10),
        "slow": (0, 1),
        "dead": (0, 0),
        "grow": (3, Fraction(10, 3)),
    }
    assert {type(value) for value in frame.values.flat} == {Fraction}
    (premise,) = (claim for claim in claims_of(frame) if claim["name"] == "objective")
    assert premise["objective"] == "10/3"
    assert ends(pickle.loads(pickle.dumps(frame.loc[["slow"]]))) == {"slow": (0, 1)}


def test_the_least_total_flux_is_that_at_the_fraction_of_the_optimum(toy):
    frame = ours.flux_variability_analysis(toy, ["grow"], fraction_of_optimum=0.9, pfba_factor=1.1)
    assert ends(frame) == {"grow": (3, Fraction(33, 10))}
    assert [claim["objective"] for claim in claims_of(frame) if claim["name"] == "total flux"] == ["21"]


@pytest.mark.parametrize(
    "options", [{}, {"fraction_of_optimum": 0.5}, {"fraction_of_optimum": 0.9, "pfba_factor": 1.1}], ids=str
)
def test_flux_variability_agrees_with_cobrapy(textbook, options):
    exact, rounded = (m.flux_variability_analysis(textbook, processes=1, **options) for m in (ours, theirs))
    assert list(exact.index) == list(rounded.index) and list(exact.columns) == list(rounded.columns)
    assert exact.astype(float).values == pytest.approx(rounded.values, abs=1e-6)
    assert len(claims_of(exact)) > 2 * 95


@pytest.mark.parametrize(
    "options",
    [{}, {"open_exchanges": True}, {"zero_cutoff": 15}, {"reaction_list": ["PGK", "GLNabc"]}],
    ids=str,
)
def test_blocked_reactions_agree_with_cobrapy(textbook, options):
    before = [reaction.bounds for reaction in textbook.reactions]
    blocked = ours.find_blocked_reactions(textbook, **options)
    assert [reaction.bounds for reaction in textbook.reactions] == before
    if "reaction_list" in options:  # COBRApy takes only objects here.
        options = {"reaction_list": textbook.reactions.get_by_any(options["reaction_list"])}
    assert blocked == theirs.find_blocked_reactions(textbook, processes=1, **options)
    assert claims_of(blocked) and blocked.unproven == ()


def test_gene_deletions_agree_with_cobrapy(textbook):
    textbook.genes.b0116.knock_out()
    frame, rounded = (module.single_gene_deletion(textbook, processes=1) for module in (ours, theirs))
    assert list(frame.columns) == list(rounded.columns) and claims_of(frame)
    exact = {gene: v if isinstance(v, str) else float(v) for gene, v in growth(frame).items()}
    assert exact == pytest.approx(growth(rounded), abs=1e-6) and "infeasible" in exact.values()
    assert frame.knockout["b2779"].growth.tolist() == [0]


def test_gene_deletions_by_hand(toy, monkeypatch):
    solves, solve = [], FloatSolver.solve
    monkeypatch.setattr(FloatSolver, "solve", lambda *arguments: solves.append(1) or solve(*arguments))
    whole, half = Fraction(10, 3), Fraction(5, 3)
    assert growth(ours.single_gene_deletion(toy)) == {
        "g1": half,
        "g2": half,
        "g3": whole,
        "g4": whole,
        "g5": 0,
    }
    assert len(solves) == 2  # One is without `fast`, and one without `grow`.
    toy.genes.g3.knock_out()
    toy.reactions.grow.lower_bound = 1
    frame = ours.single_gene_deletion(toy, [toy.genes.g1, "g2", "g1"])
    assert (
        growth(frame) == {"g1": half, "g2": "infeasible"} and len(frame) == 2 and math.isnan(frame.growth[1])
    )


def test_a_knock_out_can_make_an_infeasible_model_feasible(toy):
    toy.reactions.dead.lower_bound = 1
    frame = ours.single_gene_deletion(toy, ["g1", "g3", "g4"])
    assert growth(frame) == {"g1": "infeasible", "g3": "infeasible", "g4": Fraction(10, 3)} and claims_of(
        frame
    )


def test_a_tiny_flux_is_not_blocked(toy):
    toy.reactions.slow.upper_bound = 1e-30
    assert ours.find_blocked_reactions(toy) == ["dead"]
    assert ours.find_blocked_reactions(toy, zero_cutoff=1e-30) == ["dead"]
    assert ours.find_blocked_reactions(toy, zero_cutoff=2e-30) == ["slow", "dead"]


def test_blocked_reactions_keep_the_objective_no_worse_than_0_where_it_can_be(toy):
    toy.objective_direction = "min"
    assert ours.find_blocked_reactions(toy) == ["dead", "grow"]
    toy.reactions.grow.lower_bound = 1
    assert ours.find_blocked_reactions(toy) == ["dead"]


def test_added_constraints_and_variables_count(toy):
    fast, slow = toy.reactions.fast, toy.reactions.slow
    enzyme = toy.problem.Variable("enzyme", lb=0, ub=2)
    limit = toy.problem.Constraint(fast.forward_variable - 3 * enzyme, ub=0)
    toy.add_cons_vars(
        [enzyme, limit, toy.problem.Constraint(slow.flux_expression, ub=1, name="fva_old_objective")]
    )
    assert ends(ours.flux_variability_analysis(toy, ["fast", "grow"])) == {
        "fast": (6, 6),
        "grow": (Fraction(7, 3), Fraction(7, 3)),
    }
    assert growth(ours.single_gene_deletion(toy, ["g1"])) == {"g1": Fraction(1, 3)}
    enzyme.ub = 0
    fast.reverse_variable.ub = 0  # Only the solver knows this bound.
    assert ours.find_blocked_reactions(toy) == ["fast", "dead"]


def test_a_constraint_on_the_size_of_a_flux_counts(toy):
    uptake = toy.reactions.EX_a
    toy.add_cons_vars([toy.problem.Constraint(uptake.forward_variable + uptake.reverse_variable, ub=4)])
    assert ends(ours.flux_variability_analysis(toy, [uptake], fraction_of_optimum=0)) == {"EX_a": (-4, 0)}


def test_a_minimised_objective_with_a_constant(toy):
    toy.objective = toy.problem.Objective(-3 * toy.reactions.grow.flux_expression - 10, direction="min")
    frame = ours.flux_variability_analysis(toy, ["grow"], fraction_of_optimum=Fraction(4, 5))
    assert ends(frame) == {"grow": (2, Fraction(10, 3))}
    assert growth(ours.single_gene_deletion(toy, ["g1"])) == {"g1": -15}


def test_fluxes_and_growth_without_a_bound(toy):
    for reaction in toy.reactions:
        reaction.bounds = -math.inf if reaction.lower_bound else 0, math.inf
    with pytest.raises(cobra.exceptions.Unbounded) as caught:
        ours.flux_variability_analysis(toy)
    assert exactlp.check(caught.value.certificate).status == "unbounded"
    assert growth(ours.single_gene_deletion(toy, ["g1", "g5"])) == {"g1": "unbounded", "g5": 0}
    assert ours.find_blocked_reactions(toy) == ["dead"]
    toy.reactions.grow.upper_bound = 1
    assert ends(ours.flux_variability_analysis(toy, ["fast", "slow"])) == {
        "fast": (-math.inf, 3),
        "slow": (0, math.inf),
    }


def test_no_feasible_flux_raises_cobrapys_exception_with_a_proof(toy):
    for options in ({"fraction_of_optimum": 1.5}, {"fraction_of_optimum": 2, "pfba_factor": 1}):
        with pytest.raises(cobra.exceptions.Infeasible, match="at this fraction_of_optimum"):
            ours.flux_variability_analysis(toy, **options)
    with pytest.raises(cobra.exceptions.Infeasible, match="pfba_factor"), pytest.warns(match="at least 1"):
        ours.flux_variability_analysis(toy, pfba_factor=0.5)
    toy.reactions.dead.lower_bound = 1
    for function in FUNCTIONS[:2]:
        with pytest.raises(cobra.exceptions.Infeasible, match=r"^the model is infeasible") as caught:
            function(toy)
        assert '"infeasible"' in str(exactlp.check(caught.value.certificate).to_dict()).replace("'", '"')


@each_function
def test_an_empty_list_gives_an_empty_result(toy, function):
    assert len(result := function(toy, [])) == 0 and claims_of(result)


@pytest.mark.parametrize(
    ("function", "options", "cause"),
    [
        (FUNCTIONS[0], {"loopless": True}, "loopless"),
        (FUNCTIONS[0], {"loopless": "fastSNP"}, "loopless"),
        (FUNCTIONS[0], {"reaction_list": ["nothing"]}, "no reaction 'nothing'"),
        (FUNCTIONS[0], {"fraction_of_optimum": math.nan}, "fraction_of_optimum"),
        (FUNCTIONS[0], {"pfba_factor": math.inf}, "pfba_factor"),
        (FUNCTIONS[1], {"zero_cutoff": -1}, "zero_cutoff"),
        (FUNCTIONS[1], {"processes": 0}, "processes"),
        (FUNCTIONS[2], {"method": "moma"}, "'moma' is not supported"),
        (FUNCTIONS[2], {"method": "linear moma"}, "'linear moma' is not supported"),
        (FUNCTIONS[2], {"method": "room"}, "'room' is not supported"),
        (FUNCTIONS[2], {"delta": 0.1}, "no use for the argument 'delta'"),
        (FUNCTIONS[2], {"gene_list": ["fast"]}, "no gene 'fast'"),
    ],
)
def test_an_argument_that_cannot_be_honoured_is_refused(toy, function, options, cause):
    with pytest.raises(exactlp.InputError, match=cause):
        function(toy, **options)


@each_function
def test_integer_variables_are_refused(toy, function):
    toy.add_cons_vars([toy.problem.Variable("on", type="binary")])
    with pytest.raises(exactlp.InputError, match=r"integer variables, such as 'on'.*relaxation"):
        function(toy)


def test_a_model_that_is_set_up_for_moma_is_refused(toy):
    theirs.add_moma(toy, linear=True)
    with pytest.raises(exactlp.InputError, match="add_moma"):
        ours.single_gene_deletion(toy)


@each_function
def test_a_limit_gives_the_proven_part(textbook, function, monkeypatch):
    def settle_some(self, index, settle=Inquiry.settle):
        if index > 0.6 * len(self.questions):
            raise exactlp.LimitReached("enough")
        settle(self, index)

    def as_dict(result):
        return (
            dict.fromkeys(result)
            if isinstance(result, list)
            else (growth if "ids" in result else ends)(result)
        )

    whole = as_dict(function(textbook))
    monkeypatch.setattr(Inquiry, "settle", settle_some)
    with pytest.raises(exactlp.LimitReached) as caught:
        function(textbook)
    part = as_dict(caught.value.solution)
    assert 0 < len(part) < len(whole) and part.items() <= whole.items() and claims_of(caught.value.solution)
    if function is ours.find_blocked_reactions:
        assert whole.keys() - part.keys() <= set(caught.value.solution.unproven)
    with pytest.raises(exactlp.LimitReached, match="time limit"):
        function(textbook, time_limit=0)


def test_an_executor_gives_the_same(textbook):
    with ThreadPoolExecutor(2) as pool:
        frame = ours.single_gene_deletion(textbook, executor=pool)
    assert growth(frame) == growth(ours.single_gene_deletion(textbook)) and claims_of(frame)


def test_processes_give_the_same(textbook, monkeypatch):
    alone = growth(ours.single_gene_deletion(textbook, processes=1))
    monkeypatch.setattr(ours, "_SHARED_FROM", 0)
    monkeypatch.delattr(Inquiry, "settle")  # So only other processes can answer.
    frame = ours.single_gene_deletion(textbook, processes=2)
    assert growth(frame) == alone and claims_of(frame)


@pytest.mark.heavy
def test_the_gene_deletions_of_a_genome_scale_model():
    model = cobra.io.load_model("iJO1366")
    frame, rounded = (module.single_gene_deletion(model, processes=1) for module in (ours, theirs))
    lethal = {gene for gene, value in growth(frame).items() if value == 0}
    assert lethal == {gene for gene, value in growth(rounded).items() if value < 1e-6}
    assert (len(frame), len(lethal)) == (1367, 208) and claims_of(frame)


@pytest.mark.parametrize(("direction", "sign"), [("max", 1), ("min", -1)])
def test_the_objectives_constant_is_no_part_of_the_total_flux(toy, direction, sign):
    growth = toy.reactions.grow.flux_expression
    toy.objective = toy.problem.Objective(sign * (growth - 1), direction=direction)
    frame = ours.flux_variability_analysis(toy, ["grow"], fraction_of_optimum=0, pfba_factor=1)
    assert frame.values.tolist() == [[1, 1]]


def test_opening_the_exchanges_leaves_the_solvers_own_bounds(toy):
    toy.reactions.EX_a.reverse_variable.ub = 0
    assert "grow" in ours.find_blocked_reactions(toy)
    assert ours.find_blocked_reactions(toy, open_exchanges=True) == ["dead"]
    assert toy.reactions.EX_a.reverse_variable.ub == 0
