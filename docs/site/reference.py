"""The pages of the API reference: which names go where. Their text is the docstrings."""

import inspect

from docs.site.public import MODULES, PACKAGE, PLUGINS, VALUES, exported, lineage, results

# By where a name is defined. The first match counts, and the rest go under OTHERS.
TOPICS = {
    "Solving": ("solving",),
    "Items, markets and rules": ("model",),
    "Demand": ("fuzzy", "registry.pooling"),
    "Studies": ("analysis", "files.experiment"),
    "Sales history": ("history", "files.analyses", "files.events", "files.sales"),
    "Optimizers, policies and plugins": ("optimizers", "policies", "credibility", "registry"),
}
OTHERS = "Files, reports and errors"
INDEX = """\
API reference
=============

Made from the docstrings, which ``help()`` also shows. :doc:`/docs/python-api` is the tour.

.. toctree::
   :maxdepth: 2

"""


def pages() -> dict[str, str]:
    """reStructuredText, by the name of its file."""
    topics: dict[str, list[str]] = {title: [] for title in [*TOPICS, OTHERS]}
    functions_first = sorted(exported(PACKAGE).items(), key=lambda one: not one[0].islower())
    for name, thing in functions_first:
        topics[_topic(thing)].append(_entry(PACKAGE, name, thing))
    topics["Results"] = ["Functions return these, and you never build or import one.\n"]
    topics["Results"] += [_entry(cls.__module__, cls.__name__, cls) for cls in results()]
    for module in MODULES[1:]:
        title = module.removeprefix(PACKAGE)[1:].replace("_", " ").capitalize()
        named = exported(module)
        topics[f"Plugin: {title.lower()}" if module in PLUGINS else title] = [
            f".. automodule:: {module}\n",
            *(_entry(module, name, thing) for name, thing in named.items()),
        ]
    made = {}
    for title, entries in topics.items():
        name = "-".join(title.lower().replace(",", "").replace(":", "").split())
        made[name] = "\n".join([title, "=" * len(title), "", *entries])
    return made | {"index": INDEX + "".join(f"   {name}\n" for name in made)}


def _topic(thing: object) -> str:
    home = getattr(thing, "__module__", "").removeprefix(f"{PACKAGE}.")
    return next((title for title, starts in TOPICS.items() if home.startswith(starts)), OTHERS)


def _entry(module: str, name: str, thing: object) -> str:
    if name in VALUES:
        return f".. py:data:: {name}\n   :module: {module}\n\n   {VALUES[name]}\n"
    if not inspect.isclass(thing):
        return f".. autofunction:: {module}.{name}\n"
    # A member is shown where it is first public, and a foreign base's members never are.
    public = [base for base in thing.__mro__[1:] if base in exported(PACKAGE).values()]
    skipped = [base for base in thing.__mro__ if base not in lineage(thing) or base in public]
    shown = "   :show-inheritance:\n" * (bool(public) and thing.__bases__[0] in public)
    inherited = ", ".join(base.__name__ for base in skipped)
    options = f"   :members:\n   :inherited-members: {inherited}\n{shown}"
    return f".. autoclass:: {module}.{name}\n{options}"
