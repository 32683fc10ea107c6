"""The rules of the layout that import-linter cannot state. Each check is also shown to bite."""

import ast
import re
from dataclasses import dataclass
from functools import cache
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name

import pytest

from tests.cases import ROOT

PACKAGE = "fuzzy_newsvendor"
# Members of other libraries: a named tuple's, os._exit, and one that openpyxl does not make public.
FOREIGN = {"_asdict", "_exit", "_fields", "_make", "_replace", "_worksheet_path"}
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]+")


@dataclass(frozen=True)
class Module:
    name: str
    nodes: list[ast.AST]
    is_package: bool = False

    @classmethod
    def of(cls, name, source, is_package=False):
        return cls(name, list(ast.walk(ast.parse(source))), is_package)

    @property
    def folder(self):
        """A top-level folder of the package, or a whole plugin."""
        return folder_of(self.name)

    def imports(self):
        """(line, module, name or None) of every import, late and for typing too."""
        package = self.name if self.is_package else self.name.rpartition(".")[0]
        for node in self.nodes:
            if isinstance(node, ast.Import):
                yield from ((node.lineno, alias.name, None) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                source = resolve_name("." * node.level + (node.module or ""), package)
                yield from ((node.lineno, source, alias.name) for alias in node.names)

    def definitions(self):
        """The members and names that it defines."""
        for node in self.nodes:
            if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                yield node.name
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                yield node.id
            elif isinstance(node, ast.Attribute) and is_set_on_itself(node):
                yield node.attr

    def texts(self):
        for node in self.nodes:
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield node.lineno, node.value


def folder_of(name):
    parts = name.split(".")
    return ".".join(parts[:2]) if parts[0] == PACKAGE else parts[0]


def is_set_on_itself(member):
    return isinstance(member.ctx, ast.Store) and ast.unparse(member.value) in ("self", "cls")


def is_private(name):
    return name.startswith("_") and not name.endswith("__") and name not in FOREIGN


@cache
def product():
    modules = []
    for root in [ROOT / PACKAGE, *sorted(ROOT.glob(f"plugins/*/{PACKAGE}_*/"))]:
        for path in sorted(root.rglob("*.py")):
            name = ".".join(path.relative_to(root.parent).with_suffix("").parts)
            source, is_package = path.read_text("utf-8"), path.stem == "__init__"
            modules.append(Module.of(name.removesuffix(".__init__"), source, is_package))
    return modules


def cycle(modules):
    """The modules of one import cycle, if any. The package's own ``__init__`` is lazy."""
    known = {module.name for module in modules} - {PACKAGE}
    graph = {}
    for module in modules:
        named = [(f"{source}.{name}", source) for _, source, name in module.imports()]
        graph[module.name] = {inner if inner in known else outer for inner, outer in named} & known
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def private_uses(modules):
    """Private names that are imported from another folder, or that the user's folder lacks.

    Types are not inferred, so a member passes if its own folder defines one of that name.
    """
    defined, found = {}, []
    for module in modules:
        defined.setdefault(module.folder, set()).update(module.definitions())
    for module in modules:
        for line, source, name in module.imports():
            path = [*source.split("."), name or ""]
            if folder_of(source) != module.folder and any(map(is_private, path)):
                found.append(f"{module.name}:{line} imports {name or source}")
        for node in module.nodes:
            name = node.attr if isinstance(node, ast.Attribute) else ""
            if is_private(name) and name not in defined[module.folder]:
                found.append(f"{module.name}:{node.lineno} uses {name}")
    return found


def flag_names(modules):
    """A plugin that adds a command is a command line too."""
    edges = {f"{PACKAGE}.cli"} | {
        module.folder
        for module in modules
        if "." not in module.folder and "register_commands" in module.definitions()
    }
    return [
        f"{module.name}:{line} names {flag}"
        for module in modules
        if module.folder not in edges
        for line, text in module.texts()
        for flag in FLAG.findall(text)
    ]


def made_up(**sources):
    return [
        Module.of(f"{PACKAGE}.{name.replace('_', '.')}", text) for name, text in sources.items()
    ]


def test_the_package_and_every_plugin_are_read():
    roots = {module.name.partition(".")[0] for module in product()}
    assert len(roots) == 1 + len(list(ROOT.glob("plugins/*/pyproject.toml")))


def test_there_is_no_import_cycle():
    assert cycle(product()) == []


def test_nothing_private_is_used_outside_its_folder():
    assert private_uses(product()) == []


def test_flags_are_named_only_by_the_command_line():
    assert flag_names(product()) == []
    for template in (ROOT / PACKAGE).rglob("*.html"):
        assert FLAG.findall(template.read_text("utf-8")) == [], template


@pytest.mark.parametrize(
    "back",
    [
        f"import {PACKAGE}.a.one",
        f"def late():\n    from {PACKAGE}.a import one",
        "if TYPE_CHECKING:\n    from .one import Thing",
    ],
)
def test_a_cycle_is_found_however_it_is_written(back):
    modules = made_up(a_one=f"from {PACKAGE}.a.two import thing", a_two=back)
    assert set(cycle(modules)) == {module.name for module in modules}


@pytest.mark.parametrize("use", ["plan._run", "plan._run = 1", f"from {PACKAGE}.a.one import _run"])
def test_a_private_use_is_found_only_outside_its_folder(use):
    owner = "def _run(): ..."
    assert private_uses(made_up(a_one=owner, a_two=use)) == []
    assert len(private_uses(made_up(a_one=owner, b_two=use))) == 1


def test_a_flag_is_found_only_outside_the_command_line():
    source = 'message = f"Give --budget {amount}."'
    assert flag_names(made_up(cli_one=source, model_one=source)) == [
        f"{PACKAGE}.model.one:1 names --budget"
    ]
