"""The Python reference is made from the docstrings, so they must leave nothing out."""

import ast
import dataclasses
import inspect
import re
from itertools import pairwise

import pytest

import thermoratchet as tr

PUBLIC = {name: getattr(tr, name) for name in tr.__all__}
CLASSES = {name: one for name, one in PUBLIC.items() if inspect.isclass(one)}
FUNCTIONS = {name: one for name, one in PUBLIC.items() if name not in CLASSES} | {
    f"{name}.{attribute}": method
    for name, one in CLASSES.items()
    for attribute, method in inspect.getmembers(one, inspect.isroutine)
    if not attribute.startswith("_") and inspect.isfunction(getattr(method, "__func__", method))
}


def definition(one):
    return ast.parse(inspect.getsource(one)).body[0]


def described(docstring, *sections):
    """The names that have a description under these headings of a Google-style docstring."""
    bodies = re.findall(rf"^(?:{'|'.join(sections)}):\n((?: .*\n?)*)", docstring or "", re.M)
    return set(re.findall(r"^    \**(\w+)(?: \(.*\))?: +\S", "\n".join(bodies), re.M))


@pytest.mark.parametrize("name", PUBLIC)
def test_each_name_has_a_docstring_in_its_source(name):
    """`__doc__` would not tell, as a dataclass makes its own."""
    assert ast.get_docstring(definition(PUBLIC[name]))


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_parameter_is_described(name):
    function = FUNCTIONS[name]
    parameters = inspect.signature(function).parameters.keys() - {"self"}
    assert described(inspect.getdoc(function), "Args") == parameters


@pytest.mark.parametrize("name", CLASSES)
def test_each_field_is_described(name):
    one = CLASSES[name]
    if dataclasses.is_dataclass(one):
        fields = {field.name for field in dataclasses.fields(one) if field.init}
    else:
        own = vars(one).get("__init__") if issubclass(one, BaseException) else None
        fields = inspect.signature(own).parameters.keys() - {"self"} if own else set()
    # A string under a field describes it too.
    below = {
        field.target.id
        for field, text in pairwise(definition(one).body)
        if isinstance(field, ast.AnnAssign) and isinstance(text, ast.Expr)
    }
    missing = fields - below - described(inspect.getdoc(one), "Args", "Attributes")
    assert {field for field in missing if not field.startswith("_")} == set()
