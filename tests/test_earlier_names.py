"""Every module, function, class and method that a release defined can still be imported."""

import ast
import importlib
import inspect
import subprocess
from functools import reduce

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
            yield (node.name,), node
            for inner in node.body if isinstance(node, ast.ClassDef) else ():
                if isinstance(inner, ast.FunctionDef) and (inner.name[0] != "_" or inner.name == "__init__"):
                    yield (node.name, inner.name), inner


def present(module, names):
    return reduce(getattr, names, importlib.import_module(module))


def is_there(module, names):
    try:
        present(module, names)
    except (ImportError, AttributeError):
        return False
    return True


@pytest.fixture(scope="module", params=["639a962", "6ce4d32", "7abbe70"])
def released(request):
    """The source of each module."""
    if not (files := git("ls-tree", "-r", "--name-only", request.param, "src/pandalus").split()):
        pytest.skip(f"the git history does not hold {request.param}")
    importlib.import_module("pandalus.report.html")  # which adds what earlier templates read
    return {
        file.removeprefix("src/").removesuffix(".py").removesuffix("/__init__").replace("/", "."): git(
            "show", f"{request.param}:{file}"
        )
        for file in files
        if file.endswith(".py")
    }


def test_released_names_still_import(released):
    missing = [
        ".".join([module, *names]).removeprefix("pandalus.")
        for module, source in released.items()
        for names in [(), *(names for names, _ in defined_in(source))]
        if not is_there(module, names)
    ]
    assert (
        " ".join(name for name in missing if not (name.startswith(GONE) or name.endswith(OF_EACH_INSTANCE)))
        == ""
    )


def test_released_arguments_are_still_taken(released):
    from pandalus.earlier.names import ARGUMENTS, CALLS

    def takes(function, node):
        home = f"{function.__module__}.{function.__qualname__}".removeprefix("pandalus.")
        if home in CALLS:
            return True
        renamed = ARGUMENTS.get(home, {})
        then = [
            renamed.get(one.arg, one.arg)
            for one in node.args.posonlyargs + node.args.args
            if one.arg != "cls"
        ]
        then, now = list(filter(None, then)), inspect.signature(function)
        try:
            now.bind(*then, **dict.fromkeys(one.arg for one in node.args.kwonlyargs))
        except TypeError:
            return False
        return list(now.parameters)[: len(then)] == then

    refused = [
        ".".join([module, *names])
        for module, source in released.items()
        for names, node in defined_in(source)
        if isinstance(node, ast.FunctionDef) and is_there(module, names)
        if inspect.isroutine(function := present(module, names))
        and hasattr(function, "__code__")
        and not takes(function, node)
    ]
    assert refused == []


def test_an_argument_acts_under_its_earlier_name():
    from pandalus.distributions.prior_spec import PriorSpec
    from pandalus.priors.construct import build_priors

    specs = {"K": PriorSpec(median=100, log_sd=0.5)}
    assert build_priors(recipes=specs, donor_capacity=None) == build_priors(specs, None)


def test_each_moved_name_leads_somewhere():
    from pandalus.earlier.names import MOVED, RENAMED

    assert all(is_there(f"pandalus.{module}", ()) for module in MOVED)
    assert all(is_there(f"pandalus.{name.rpartition('.')[0]}", name.split(".")[-1:]) for name in RENAMED)
