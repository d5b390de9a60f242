"""Every refusal names a remedy, and following it works."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import pytest
from jobs import command

import bppkit
from bppkit.engine.method_table import METHODS
from bppkit.engine.options import Budget, make_options
from bppkit.engine.pipeline import solve_with
from bppkit.engine.refusals import REFUSALS, Refused, Request, refuse_unsupported
from bppkit.model.instance import PLAIN_RULES

BARS, SHEETS, BOXES = ([2, 3], 5), ([(2, 3)], (5, 5)), ([(2, 3, 1)], (5, 5, 5))
LIMITED = {"limits": {"pieces": 1}}
JOBS = [
    (*BARS, {}),
    (*BARS, LIMITED),
    (*BARS, {"objective": "value"}),
    (BARS[0], [5, 7], {}),
    (BARS[0], None, {"bins": 2}),
    (*SHEETS, {}),
    (*SHEETS, LIMITED),
    (*SHEETS, {"guillotine": True}),
    (*SHEETS, {"stages": 1}),
    (*SHEETS, {"first_cut": "width"}),
    (SHEETS[0], (None, 5), {}),
    (*BOXES, {}),
    ({"items": [{"size": [3], "quantity": 2, "together": "pair"}]}, 7, {}),
    ({"items": [{"size": [3], "bin": 0}], "existing_bins": [0]}, 7, {}),
]
OPTIONS = [
    {"balance": True},
    {"prefer": "cuts"},
    {"prefer": "offcuts"},
    {"executor": ThreadPoolExecutor(1)},
    {"must_turn": True},
    {"settings": {"measure": "gravity"}},
    {"settings": {"population": 4}},
    {"iterations": 1},
    {"time_limit": 1},
    {"seconds": 1},
    {"evaluations": 5},
]


def own(job):
    raise AssertionError("it is never run")


def checked(job, keywords):
    """Check the options as a solve does: first as planned, and then at its start."""
    sizes, stock, rules = job
    keywords = {key: value for key, value in keywords.items() if value is not None}
    rules = rules | ({"guillotine": True} if keywords.pop("guillotine", None) else {})
    instance = bppkit.read(sizes, stock=stock, **rules)
    keywords["must_turn"] = keywords.get("must_turn", False) and instance.may_turn
    budget = Budget(keywords.pop("seconds", None), keywords.pop("evaluations", None))
    options = make_options(instance, budget=budget, **keywords)
    refuse_unsupported(options.method, instance, options.extras)
    return instance, options


def refusals(job):
    """Yield each refused choice of a method and up to two options, with its error."""
    dimension = bppkit.read(job[0], stock=job[1], **job[2]).dimension
    for method in [*(row for row in METHODS if row.dimension == dimension), own]:
        for first, second in itertools.combinations([{}, {}, *OPTIONS], 2):
            keywords = {"method": method} | first | second
            if set(keywords.get("settings", ())) <= set(getattr(method, "setting_names", ())):
                try:
                    checked(job, keywords)
                except Refused as error:
                    yield keywords, error


def test_following_each_remedy_works(monkeypatch):
    raised = set()

    def recording(row):
        def cause(request: Request):
            raised.add(row)
            return row.cause(request)

        return row._replace(cause=cause)

    monkeypatch.setattr("bppkit.engine.refusals.REFUSALS", tuple(map(recording, REFUSALS)))
    # The support stands in for a rule on what a bin holds, which only `auto` would know.
    monkeypatch.setitem(
        PLAIN_RULES, "support", PLAIN_RULES["support"]._replace(restricts_bins=True)
    )
    solved = set()
    for job in [*JOBS, (*BOXES, {"support": 0.5})]:
        for keywords, error in refusals(job):
            assert error.remedies, error
            for remedy in error.remedies:
                assert remedy.words in str(error)
                keywords = keywords | remedy.changes
            instance, options = checked(job, keywords)
            kind = (str(error).split(" ", 1)[1], instance.dimension)
            if kind not in solved and options.method.kind == "auto":
                solved.add(kind)
                assert bppkit.verify(solve_with(instance, options)).ok
    assert raised == set(REFUSALS)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-m fnf --balance --guillotine", "fnf does not support balance; use auto\n"),
        ("-m fnf --prefer cuts", "needs --guillotine; add --guillotine, and use auto\n"),
        (
            "-m pbea --set population=4 --limit pieces=2",
            "use auto or milp or cpsat without --set\n",
        ),
        ("--roll 1500 --set measure=gravity", "needs --balance; drop the setting measure\n"),
        ("--stock 6000 --balance", "no 1D method does; drop --balance\n"),
    ],
)
def test_a_remedy_allows_for_all_the_other_options(arguments, message):
    result = command("solve", *arguments.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
