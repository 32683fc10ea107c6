"""Every public name, and every member of a public class or a result, is explained."""

import ast
import inspect
import re
from dataclasses import dataclass
from itertools import pairwise
from textwrap import dedent

import pytest

import fuzzy_newsvendor as fn
from docs.site import public, reference

NAMED = {
    f"{module}.{name}": thing
    for module in public.MODULES
    for name, thing in public.exported(module).items()
    if name not in public.VALUES
} | {cls.__name__: cls for cls in public.results()}


def body(cls):
    return ast.parse(dedent(inspect.getsource(cls))).body[0]


def unexplained(cls):
    """A method may keep its base's docstring. A field is named in its class's, or has its own."""
    bases = [body(base) for base in public.lineage(cls)]
    prose = " ".join((ast.get_docstring(base) or "").partition(">>>")[0] for base in bases)
    explained = {*re.findall(r"\w+", prose), *public.option_help(cls)}
    for field, after in (pair for base in bases for pair in pairwise(base.body)):
        if isinstance(field, ast.AnnAssign) and isinstance(after, ast.Expr):
            explained.add(field.target.id)
    documented = {
        node.name
        for base in bases
        for node in base.body
        if isinstance(node, ast.FunctionDef) and ast.get_docstring(node)
    }
    missing = [name for name in public.fields(cls) if name not in explained | documented]
    return missing + [name for name in public.methods(cls) if name not in documented]


@pytest.mark.parametrize("name", NAMED)
def test_a_public_name_and_its_members_have_docstrings(name):
    thing = NAMED[name]
    if inspect.isclass(thing):
        # From the source, since a dataclass makes up a docstring of its signature.
        assert ast.get_docstring(body(thing))
        assert unexplained(thing) == []
    else:
        assert inspect.isfunction(thing), "describe a plain value in docs/site/public.py"
        assert inspect.getdoc(thing)


def test_what_lacks_a_docstring_is_found():
    @dataclass
    class Loaf:
        """It has a ``weight``."""

        weight: float
        crust: str

        @property
        def stale(self): ...

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(public, "is_ours", lambda thing: thing is Loaf)
        assert unexplained(Loaf) == ["crust", "stale"]


def test_the_reference_has_every_name_and_result():
    text = "".join(reference.pages().values())
    for name in {*fn.__all__, "Backtest", "Record", "Standing", "Outcome", "SupplierOrder"}:
        assert re.search(rf"^\.\. \S+:: (\S+\.)?{name}$", text, re.M), name
