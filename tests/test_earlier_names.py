"""Every module, function, class and method that a release defined can still be imported."""

import ast
import importlib
import subprocess

import pytest

from pandalus.bundled import BUNDLE

# These laid a PDF out in parts, and passed them between steps that no longer exist.
GONE = ("report.parts", "report.assessment.lay_out_")
OF_EACH_INSTANCE = (".Plan.makers", ".Steps.makers")


def git(*arguments):
    return subprocess.run(["git", "-C", BUNDLE, *arguments], capture_output=True, encoding="utf-8").stdout


def defined_in(source):
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not node.name.startswith("_"):
            yield (node.name,)
            for inner in node.body if isinstance(node, ast.ClassDef) else ():
                if isinstance(inner, ast.FunctionDef) and not inner.name.startswith("_"):
                    yield node.name, inner.name


def is_there(module, names):
    try:
        found = importlib.import_module(module)
        for name in names:
            found = getattr(found, name)
    except (ImportError, AttributeError):
        return False
    return True


def test_the_names_of_the_last_release_still_import():
    if not (files := git("ls-tree", "-r", "--name-only", "639a962", "src/pandalus").split()):
        pytest.skip("the git history does not hold 639a962")
    importlib.import_module("pandalus.report.html")  # which adds what earlier templates read
    missing = [
        ".".join([module, *names]).removeprefix("pandalus.")
        for file in files
        if file.endswith(".py")
        for module in [
            file.removeprefix("src/").removesuffix(".py").removesuffix("/__init__").replace("/", ".")
        ]
        for names in [(), *defined_in(git("show", f"639a962:{file}"))]
        if not is_there(module, names)
    ]
    assert (
        " ".join(name for name in missing if not (name.startswith(GONE) or name.endswith(OF_EACH_INSTANCE)))
        == ""
    )


def test_each_moved_name_leads_somewhere():
    from pandalus.earlier.names import MOVED, RENAMED

    assert all(is_there(f"pandalus.{module}", ()) for module in MOVED)
    assert all(is_there(f"pandalus.{name.rpartition('.')[0]}", name.split(".")[-1:]) for name in RENAMED)
