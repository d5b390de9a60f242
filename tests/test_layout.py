from jobs import ROOT

TOP = ("bppkit", "baselines", "instances", "lowerbounds")
FOLDERS = [
    path.parent
    for top in TOP
    for path in (ROOT / top).rglob("__init__.py")
    if path.resolve() == ROOT.resolve() / path.relative_to(ROOT)
]


def test_no_folder_is_crowded():
    modules = {folder: len(list(folder.glob("*.py"))) for folder in FOLDERS}
    assert modules[ROOT / "bppkit"] <= 7
    assert max(modules.values()) <= 16
