import pytest

import bppkit
from bppkit.model.solution_file import solution_from_document


def faults_after(solution, change):
    document = solution.to_dict()
    change(document)
    return "; ".join(bppkit.verify(solution_from_document(document)).faults)


def claim(bound):
    def change(document):
        document["certificate"][0]["bound"] = bound
        document["certificate"][0].pop("solver", None)

    return change


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda d: d["layouts"][0].update(size=[17, 10]), "leaves the usable stock"),
        (lambda d: d["layouts"][0].update(size=[19, 10]), "the layouts cost 19"),
        (lambda d: d["layouts"][0].update(size=[18, 11]), "not that of its stock"),
        (lambda d: d["layouts"][0].pop("size"), "has a size if its stock is open"),
        (lambda d: d["layouts"][0].update(repeat=2), "2 used, but only 1 exist"),
        (lambda d: d["instance"].update(powers_of_two=True), "no power of two"),
        (lambda d: d["instance"].update(longest_side=17), "18 is not allowed"),
        (claim(19), "does not prove a bound of 19"),
        (lambda d: d["certificate"][0].update(evidence={"kind": "measure"}), "does not prove"),
    ],
)
def test_a_forged_roll_is_caught(change, fault):
    solution = bppkit.pack([(5, 6), (6, 6), (7, 6)], (None, 10), rotate=False)
    assert (solution.cost, bppkit.verify(solution).proof) == (18, "certificate")
    assert fault in faults_after(solution, change)


def test_a_forged_share_or_enclosure_is_caught():
    share = bppkit.pack([10, 9, 8, 1], bins=2)
    assert (share.cost, bppkit.verify(share).proof) == (17, "certificate")
    assert "differs" in faults_after(share, lambda d: d["layouts"][1].update(size=[18]))
    assert "does not prove" in faults_after(share, claim(18))
    assert "only frames" in faults_after(bppkit.pack([(2, 2), (1, 1)], (None, None)), claim(7))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (claim(89), "does not prove"),
        (lambda d: d.update(value=91), "the layouts hold 90"),
        (lambda d: d.update(upper_bound=89), "exceeds the upper bound"),
        (lambda d: d["certificate"][0].update(prices={"evidence": "1"}), "does not prove"),
        (lambda d: d["certificate"][0].update(prices={"evidence": "-1"}), "is no price"),
        (lambda d: d.update(certificate=[]), "the evidence gives 100"),
        (lambda d: d["instance"]["stock"][0].update(limits={"pieces": 1}), "2 of pieces is over"),
    ],
)
def test_a_forged_value_is_caught(change, fault):
    solution = bppkit.pack([5, 4, 6, 3], 10, objective="value", values=[10, 40, 30, 50])
    assert (solution.value, bppkit.verify(solution).proof) == (90, "certificate")
    assert fault in faults_after(solution, change)


def test_long_items_crowd_out_others():
    solution = bppkit.pack([99, 98] + [5] * 7, 100, limits={"pieces": 3})
    assert (solution.bins, solution.certificate[0]["name"]) == (5, "crowding")
    assert "does not prove" in faults_after(solution, claim(6))


def test_a_bound_from_a_limit_is_rechecked():
    solution = bppkit.pack([1] * 3, 10, limits={"ink": 1}, uses={"ink": [0.6] * 3})
    assert (solution.bins, bppkit.verify(solution).proof) == (3, "certificate")
    looser = faults_after(solution, lambda d: d["instance"]["stock"][0].update(limits={"ink": 1.2}))
    assert "does not prove" in looser


def test_evidence_on_a_limit_without_any_stock_is_a_fault():
    document = bppkit.pack([1, 1, 1], 9, limits={"pieces": 2}).to_dict()
    assert document["certificate"][0]["evidence"]["kind"] == "limit"
    document["instance"]["stock"][0]["quantity"] = 0
    assert not bppkit.verify(bppkit.load(document)).ok
