"""The docstrings are the API reference: their examples run, and they leave nothing out."""

import dataclasses
import doctest
import importlib
import inspect
from pathlib import Path

import griffe
import pytest

import wavebound as wb

PACKAGE = Path(wb.__file__).parent
PARAMETER_SECTIONS = ("parameters", "other parameters", "attributes")
RESULT_SECTIONS = ("returns", "yields")
# An error takes only its message, and a Comparison is made only by compare and load_runs.
WITHOUT_OWN_PARAMETERS = (Exception, wb.Comparison)


def modules_with_examples():
    for path in sorted(PACKAGE.rglob("*.py")):
        if ">>> " in path.read_text(encoding="utf-8"):
            parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__")


@pytest.mark.parametrize("module", list(modules_with_examples()))
def test_examples_run(module, own_problems, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testmod(importlib.import_module(module), optionflags=doctest.ELLIPSIS)
    assert outcome.attempted > 0
    assert outcome.failed == 0


def docstring_of(documented):
    return inspect.getdoc(documented) or ""


def sections(docstring, kinds):
    """List the sections of these kinds, as the site's parser finds them."""
    parsed = griffe.Docstring(docstring).parse("google", warnings=False)
    return [section for section in parsed if section.kind.value in kinds]


def parameters_of(public):
    # An instance class is called through a wrapper, whose signature hides the fields.
    if dataclasses.is_dataclass(public):
        return [field.name for field in dataclasses.fields(public) if field.init]
    return list(inspect.signature(public).parameters)


def undocumented_parameters(public, docstrings):
    documented = {"self", "cls"}
    for docstring in docstrings:
        for section in sections(docstring, PARAMETER_SECTIONS):
            documented.update(entry.name.lstrip("*") for entry in section.value)
    missing = [name for name in parameters_of(public) if name not in documented]
    return [name for name in missing if not name.startswith("_")]


def documents_result(docstring):
    # Google's style needs no section where the first line already says what is returned.
    return docstring.startswith("Return ") or bool(sections(docstring, RESULT_SECTIONS))


def omissions_of_function(function, docstrings):
    if not any(docstrings):
        return ["a docstring"]
    omissions = undocumented_parameters(function, docstrings)
    has_result = inspect.signature(function).return_annotation not in (None, "None")
    if has_result and not any(documents_result(docstring) for docstring in docstrings):
        omissions.append("its result")
    return omissions


def omissions_of_member(kind, name, bases):
    """A method that overrides another one need not repeat its parameters and its result."""
    member = getattr(kind, name, None)
    versions = [getattr(base, name) for base in bases if hasattr(base, name)]
    if inspect.isfunction(member) or inspect.ismethod(member):
        return omissions_of_function(member, [docstring_of(version) for version in versions])
    if isinstance(member, property) and not docstring_of(member):
        return ["a docstring"]
    return []


def omissions_of_class(kind):
    # A data class without a docstring gets its signature as one.
    if not kind.__doc__ or kind.__doc__.startswith(f"{kind.__name__}("):
        return ["a docstring"]
    bases = [base for base in kind.__mro__ if base.__module__.startswith("wavebound.")]
    omissions = []
    if not issubclass(kind, WITHOUT_OWN_PARAMETERS):
        docstrings = [docstring_of(part) for part in (*bases, kind.__init__)]
        omissions += undocumented_parameters(kind, docstrings)
    members = {name for base in bases for name in vars(base) if not name.startswith("_")}
    # A field's default may be a function, which is no method.
    for name in sorted(members - vars(kind).get("__dataclass_fields__", {}).keys()):
        omissions += [f"{name}: {omission}" for omission in omissions_of_member(kind, name, bases)]
    return omissions


@pytest.mark.parametrize("name", wb.__all__)
def test_public_names_document_their_parameters_and_results(name):
    public = getattr(wb, name)
    if inspect.isclass(public):
        assert omissions_of_class(public) == []
    else:
        assert omissions_of_function(public, [docstring_of(public)]) == []
