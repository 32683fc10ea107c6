"""Sphinx's settings. Nothing here may fetch, in the build or in the reader's browser."""

import re
from typing import Any

from numpy.typing import ArrayLike
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.domains.python import PythonDomain
from sphinx.util.typing import stringify_annotation

import fuzzy_newsvendor as fn
from docs.site.public import option_help
from fuzzy_newsvendor.basics.numerics import Flags, Indices

project = html_title = "fuzzy-newsvendor"
release = fn.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = html_copy_source = False

myst_heading_anchors = 4
myst_enable_extensions = ["html_image"]
nb_execution_mode = "off"  # The tests run the notebook.

add_module_names = False
autodoc_member_order = "bysource"
maximum_signature_line_length = 88
napoleon_use_ivar = True
napoleon_use_param = False
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"


def from_plain_text(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, lines: list[str]
) -> None:
    """Docstrings serve ``help()``: bars and stars are formulas, and examples have no title."""
    end = next((at for at, line in enumerate(lines) if line.startswith(">>>")), len(lines))
    prose, example = "\n".join(lines[:end]), lines[end:]
    prose, marker, code = prose.partition("::\n")
    prose = re.sub(
        r"(``.*?``)|([|*])", lambda found: found[1] or rf"\{found[2]}", prose, flags=re.S
    )
    prose = re.sub(
        r"(``[^`]+``)(\w?)", lambda found: r"\ ".join(filter(None, found.groups())), prose
    )
    # Two blank lines end a list of parameters, so that a closing remark is not taken for one.
    prose = prose.replace("\n\n", "\n\n\n")
    lines[:] = [*(prose + marker + code).split("\n"), ""]
    if what in ("property", "attribute") and ":" in lines[0]:
        # Each of Napoleon's two passes takes what comes before a colon for a type.
        lines[0] = f": : {lines[0]}"
    if what == "class" and (helps := option_help(thing)):
        lines += ["Other Parameters", "----------------"]
        lines += [line for key, text in helps.items() for line in (key, f"    {text}")] + [""]
    if example:
        lines += ["Examples", "--------", *example]


def without_internals(
    app: Sphinx, what: str, name: str, thing: Any, options: Any, signature: str, returns: str
) -> tuple[str, str | None] | None:
    """Users never build a result, so its constructor is not shown."""
    built_by_us = thing in (fn.Evaluation, fn.Plan, fn.Search)
    unexported = name.count(".") > 2
    return ("", None) if what == "class" and (built_by_us or unexported) else None


def with_aliases(directive: Any) -> type:
    """Python expands an alias, which makes ``ArrayLike`` six lines long. This folds it again."""
    aliases = {"ArrayLike": ArrayLike, "Floats": fn.Floats, "Flags": Flags, "Indices": Indices}
    spelt = {name: stringify_annotation(alias, "smart") for name, alias in aliases.items()}

    def folded(text: str) -> str:
        for name, whole in spelt.items():
            text = text.replace(whole, name)
        return text

    class Folding(directive):
        def run(self) -> Any:
            self.arguments = [folded(argument) for argument in self.arguments]
            if "type" in self.options:
                self.options["type"] = folded(self.options["type"])
            return super().run()

    return Folding


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("autodoc-process-docstring", from_plain_text, priority=400)  # before napoleon
    app.connect("autodoc-process-signature", without_internals)
    for kind in ("function", "class", "method", "property", "attribute"):
        directive = with_aliases(PythonDomain.directives[kind])
        app.add_directive_to_domain("py", kind, directive, override=True)
