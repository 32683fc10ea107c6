"""Builds the site in build/site: ``python -m docs.site``.

The manual is plain Markdown for a git host, so it is copied, and the menu and the reference are
added to the copy. Any warning, broken link or fetch from the network fails the build.
"""

import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from sphinx.cmd.build import build_main

from docs.site import reference
from docs.site.public import ROOT

FETCH = re.compile(
    r"""(?:\bsrc=|<link\b[^>]*\bhref=|url\(|@import )["']?((?:https?:)?//[^"') ]+)"""
)


def menu(caption: str, pages: list[str]) -> str:
    return "\n".join(["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```\n"])


def gather(source: Path) -> None:
    for folder in ("docs", "examples"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("site", ".*"))
    for page in source.glob("docs/*.md"):
        page.write_text(page.read_text("utf-8").replace("](../README.md", "](../index.md"), "utf-8")

    # In the order of the README's table. A page that it forgets comes last.
    readme = (ROOT / "README.md").read_text("utf-8")
    listed = re.findall(r"^\| \[.*?\]\((docs/[\w-]+)\.md\)", readme, re.M)
    manual = [f"docs/{page.stem}" for page in sorted(source.glob("docs/*.md"))]
    notebooks = [f"examples/{one.stem}" for one in sorted(source.glob("examples/*.ipynb"))]
    readme += menu("Manual", list(dict.fromkeys(listed + manual)))
    readme += menu("Python", [*notebooks, "reference/index"])
    (source / "index.md").write_text(readme, "utf-8")

    (source / "reference").mkdir()
    for name, text in reference.pages().items():
        (source / "reference" / f"{name}.rst").write_text(text, "utf-8")


def fetches(site: Path) -> list[str]:
    files = [*site.rglob("*.html"), *site.rglob("*.css")]
    found = [(file, url) for file in files for url in FETCH.findall(file.read_text("utf-8"))]
    return [f"{file.relative_to(site)} would fetch {url}" for file, url in found]


def build(site: Path) -> int:
    with TemporaryDirectory() as scratch:
        source, made = Path(scratch, "source"), Path(scratch, "site")
        gather(source)
        words = ["--fail-on-warning", "--quiet", "--conf-dir", Path(__file__).parent]
        words += ["--doctree-dir", Path(scratch, "doctrees"), source, made]
        failed = build_main([str(word) for word in words])
        for line in (remote := fetches(made)):
            print(line, file=sys.stderr)
        if failed or remote:
            return 1
        shutil.rmtree(site, ignore_errors=True)
        shutil.copytree(made, site)
    print(f"Open {site / 'index.html'}")
    return 0


if __name__ == "__main__":
    sys.exit(build(ROOT / "build" / "site"))
