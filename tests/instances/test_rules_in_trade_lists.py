"""Rules between items in the lists of a shipper and of an operator of virtual machines."""

import csv
import io
from pathlib import Path

import openpyxl
import pytest
from jobs import command

import bppkit
from bppkit.instances.item_rules.hazard_classes import hazard_classes
from bppkit.instances.item_rules.similar_tags import similar_tag_warnings
from bppkit.report.document import Document
from bppkit.report.summary import summary_lines

pytestmark = pytest.mark.filterwarnings("ignore:.*taken from the row above")

HOSTS = "Name,vCPU,RAM (GB),Qty,Cost\nbig,32,256,2,3\nsmall,16,64,4,2\n"
MACHINES = (
    "VM Name;vCPU;RAM (GB);Host;Host type;Anti-affinity;Pinned|db-1;8;64;esx01;big;db;x"
    "|db-2;8;64;esx01;Big;db;|web;4;8;ESX01 ;big;;|batch;4;16;TBD;;;|;;;esx07;small;;"
)


def written(text):
    Path("list.csv").write_text(text.replace("|", "\n") + "\n", "utf-8")
    return "list.csv"


def read(text, stock=100, **options):
    return bppkit.read(written(text), stock=stock, **options)


def lines(text):
    return {" ".join(line.split()) for line in text.splitlines()}


@pytest.mark.parametrize(
    ("text", "classes"),
    [
        *(
            (text, "3")
            for text in ("Class 3", "3.0", "Kl. 3", "ADR class 3", "3 - Flammable liquid")
        ),
        *((text, "3") for text in ("3 (II)", "3 PG II", "Class3")),
        *((text, "3 8") for text in ("3 (8)", "3(8)", "3+8", "class 3 (sub. 8)")),
        ("2.3 (5.1, 8)", "2.3 5.1 8"),
        ("Div 1.4s", "1.4S"),
        *((text, "") for text in ("30", "UN1263", "3; 8", "3 and food", "food", "3rd")),
    ],
)
def test_a_class_of_hazard_is_read_as_the_trade_writes_it(text, classes):
    assert hazard_classes(text) == classes.split()


@pytest.mark.parametrize("rule", ["3:8:5.1", "Class 3:Class 8:5.1"])
def test_no_spelling_of_a_class_escapes_its_rule(rule):
    rows = "|a,1,1,3|b,1,1,Class 3|c,1,1,3.0|d,1,2,3 (8)|e,1,1,5.1|f,1,1,8"
    solution = bppkit.solve(read("Name,Length,Qty,Hazard class" + rows, apart=rule), iterations=5)
    assert sorted(map(sorted, solution.contents)) == [["a", "b", "c"], ["d", "d"], ["e"], ["f"]]
    solution.save("plan.json")
    assert command("verify", "plan.json", "--against", "list.csv").exit_code == 0


def test_a_rule_may_name_a_class_that_is_only_a_subsidiary_risk():
    written("Name,Length,Qty,IMDG|a,1,2,3 (8)|b,1,1,5.1|c,1,1,3")
    command("solve", "list.csv", "--stock", 9, "--apart", "8:5.1", "--iterations", 5)
    assert bppkit.load("solution.json").instance.apart.records() == [["3 (8)", "5.1"]]
    assert command("verify", "solution.json", "--against", "list.csv").exit_code == 0


@pytest.mark.parametrize(
    ("ruled", "other", "are_alike"),
    [
        *(("flammable", t, True) for t in ("flamable", "flammables", "flammible", "flammalbe")),
        ("dry food", "dry-food", True),
        ("acids", "acid", True),
        *(("3", tag, True) for tag in ("Class 3", "3.0", "3 (8)")),
        *(("5", "5.1", True), ("5.1", "5", True), ("5.1", "5,1", True)),
        *(("db1", "db2", False), ("db", "db2", False), ("5.1", "5.2", False), ("5.1", "51", False)),
        *(("food", "wood", False), ("east", "west", False), ("clusterA", "clusterB", False)),
        *(("rack a", "rack b", False), ("flammable", "non-flammable", False)),
    ],
)
def test_a_tag_that_resembles_one_in_a_rule_gets_a_warning(ruled, other, are_alike):
    assert len(similar_tag_warnings([ruled], {ruled: [0], other: [1]})) == are_alike
    assert not similar_tag_warnings([ruled], {ruled: [0, 1], other: [1]})


def test_a_list_warns_of_each_misspelt_tag():
    with pytest.warns(UserWarning, match="two tags") as caught:
        read("Length,Group|1,food|2,acid|3,acids|4,fod", apart="food:acid")
    assert all(tag in " ".join(str(own.message) for own in caught) for tag in ("'acids'", "'fod'"))


def test_commas_in_a_rule_get_the_advice_to_use_colons():
    with pytest.raises(bppkit.InputError, match="did you mean '3:8'"):
        read("Length,Hazard class|1,3|2,8", apart="3,8")


@pytest.mark.parametrize("header", ["Order No", "Sales order", "Auftrag"])
def test_an_order_on_its_first_row_alone_is_filled_down(header):
    text = f"{header},Name,Length,Qty|,z,1,1|A7,a,1,0|,b,2,1|B8,c,3,1|B8,d,4,1|,e,5,1|-,f,6,1"
    instance = read(text, columns={"together": header})
    assert instance.items.together == (None, "A7", "B8", "B8", "B8", None)
    warning = f"warning: line 4, 7: column {header!r} is empty, and taken from the row above"
    assert warning in instance.notes


@pytest.mark.parametrize("header", ["Together", "Same sheet", "Same pallet", "Same bar"])
def test_a_blank_among_sets_is_no_set(header):
    instance = read(f"Name,Length,{header}|a,1,K7|b,2,|c,3,K8")
    assert instance.items.together == ("K7", None, "K8")


def test_a_report_tells_like_parts_of_two_sets_apart():
    instance = read("Name,Length,Width,Same sheet|Door,70,60,B1|Door,70,60,T1", "100x100")
    document = Document(bppkit.solve(instance, iterations=5), 9)
    assert {document.parts(own).rows[0][-1] for own in document.layouts} == {"set B1", "set T1"}


def test_the_summary_has_a_line_on_the_rules():
    solution = bppkit.pack(
        {"a": 1, "b": 2, "c": 3},
        9,
        tags=["x", "y", None],
        apart=[["x", "y"]],
        together=[["a", "c"]],
    )
    assert "Rules: apart: x and y; 1 set together" in lines("\n".join(summary_lines(solution)))
    assert not any("Rules" in line for line in summary_lines(bppkit.pack([1], 9)))


def test_hosts_keep_their_names_in_the_file_the_summary_and_the_reports():
    Path("hosts.csv").write_text(HOSTS)
    job = (written(MACHINES), "--stock-file", "hosts.csv")
    assert "Existing: 2 bins (esx01, esx07)" in lines(command("check", *job).output)
    output = command("solve", *job, "--iterations", 5).output
    assert "Move: db-2 [8] from esx01 to esx07" in lines(output)
    solution = bppkit.load("solution.json")
    assert solution.bin_names == solution.to_dict()["instance"]["bin_names"] == ["esx01", "esx07"]
    assert [kind.limits for kind in solution.instance.stock] == [(("ram", 256),), (("ram", 64),)]
    assert command("verify", "solution.json", "--against", "list.csv").exit_code == 0
    for name in ("plan.csv", "plan.html", "plan.xlsx"):
        bppkit.write_report(solution, name)
    rows = csv.DictReader(io.StringIO(Path("plan.csv").read_text("utf-8-sig")))
    journeys = {row["label"]: (row["from bin"], row["bin"]) for row in rows}
    assert (journeys["db-2"], journeys["batch"][0]) == (("esx01", "esx07"), "")
    page = Path("plan.html").read_text("utf-8")
    assert "esx07: stock" in page
    assert not any(word in page for word in ("Offcuts to keep", "Largest offcut", "Per bar"))
    assert list(openpyxl.load_workbook("plan.xlsx")["Moves"].values)[1][-2:] == ("esx01", "esx07")


def test_names_pass_to_the_next_plan_and_never_clash_with_new_bins():
    first = bppkit.pack({"a": 6, "b": 6}, 10, current={"a": "1"})
    assert first.bin_names == ["1", "new bin 1"]
    second = bppkit.pack({"a": 6, "b": 6, "c": 6}, 10, current=first, pinned={"a": "1"})
    assert dict(zip(second.bin_names, second.contents)) == {
        "1": ["a"],
        "new bin 1": ["b"],
        "new bin 2": ["c"],
    }
    assert bppkit.read(second.instance.to_dict()).to_dict() == second.instance.to_dict()
    assert "bin_names" not in bppkit.pack([1], 9, current=[0]).instance.to_dict()


def test_a_share_that_a_list_counts_from_1_is_shown_so():
    instance = read("Test,Seconds,Pinned to|a,5,3|b,6,", None, bins=3)
    assert "Bin 3: a [5]" in lines("\n".join(summary_lines(bppkit.solve(instance, iterations=5))))


def test_a_refusal_names_the_host():
    with pytest.raises(bppkit.InputError, match="must be in esx01, as pinned"):
        bppkit.pack([6, 6], 10, current=["esx01"] * 2, pinned=True)


@pytest.mark.parametrize(
    ("names", "message"),
    [(["a"], "1 names for 2"), (["a", "a"], "'a' twice"), (["a", " "], "an empty name")],
)
def test_bad_names_in_a_file_are_refused(names, message):
    job = {"stock": [{"size": [9]}], "items": [{"size": [1]}], "existing_bins": [0, 0]}
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.read(job | {"bin_names": names})
