"""Matplotlib's settings and fonts are the user's: we change none, and none breaks a plot."""

import io
import re
from xml.etree import ElementTree

import matplotlib as mpl
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.views.axes import render
from tests.cases import THREE, three

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

UNUSUAL = {
    "text.usetex": True,
    "text.latex.preamble": r"\usepackage{no-such-package}",
    "text.parse_math": False,
    "text.color": "white",
    "font.family": "No Such Font",
    "font.size": 60,
    "axes.labelcolor": "white",
    "axes.facecolor": "black",
    "axes.grid": True,
    "axes.formatter.use_mathtext": True,
    "axes.prop_cycle": mpl.cycler(linewidth=[1.5]),
    "xtick.color": "white",
    "figure.facecolor": "black",
    "figure.autolayout": True,
    "figure.dpi": 300,
    "savefig.transparent": True,
    "svg.fonttype": "path",
}


def named(name):
    return fn.solve(fn.Problem([fn.Item(name, 5, 2, fn.Triangular(10, 20, 40))], 30))


def test_the_report_reads_the_same_under_any_settings(tmp_path, caplog):
    def texts():
        fn.write_report(plan, tmp_path / "plan.html")
        return re.findall(r'style="([^"]*)">([^<]*)</text>', (tmp_path / "plan.html").read_text())

    plan = named("bread")
    usual = texts()
    with mpl.rc_context(UNUSUAL):
        assert texts() == usual
    assert ("Profit" in [text for _, text in usual], caplog.messages) == (True, [])


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
@pytest.mark.parametrize(
    "words",
    [["frontier", "--points", 3], ["compare", "--seeds", 2, "--evaluations", 60]],
    ids=["frontier", "compare"],
)
def test_commands_plot_under_any_settings(cli, tmp_path, words, kind):
    path = tmp_path / f"plot.{kind}"
    with mpl.rc_context(UNUSUAL):
        code, _, err = cli(words[0], THREE, "--budget", 300, *words[1:], "--plot", path)
    assert (code, "warning" in err) == (0, False)
    assert path.read_bytes().startswith({"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}[kind])


def test_a_new_axis_can_be_saved_without_tex():
    with mpl.rc_context(UNUSUAL):
        axis = fn.plots.demand(named("50% & $x_"), 0)
        axis.figure.savefig(io.BytesIO(), format="png")
    assert axis.get_title("left") == "50% & $x_"


def test_the_users_axis_keeps_its_style():
    with mpl.rc_context({"font.size": 17, "axes.facecolor": "black"}):
        axis = fn.plots.credibility(named("bread"), Figure().subplots())
    assert (axis.xaxis.label.get_size(), axis.get_facecolor()) == (17, (0, 0, 0, 1))


def test_no_setting_changes_even_while_drawing():
    figure, seen = fn.plots.credibility(fn.solve(three())).figure, []
    before = dict(dict.items(mpl.rcParams))
    figure.canvas.mpl_connect("draw_event", lambda _: seen.append(dict(dict.items(mpl.rcParams))))
    for kind in ("svg", "png"):
        render(figure, kind)
    assert len(seen) >= 2
    assert all(settings == before for settings in seen)


def test_every_reference_in_a_drawing_has_its_target():
    drawing = render(fn.plots.demand(named("<食パン>"), 0).figure, "svg").decode()
    elements = list(ElementTree.fromstring(drawing).iter())
    wanted = set(re.findall(r'(?:href="|url\()#([\w-]+)', drawing))
    assert set() < wanted <= {element.get("id") for element in elements}
    assert "<食パン>" in [element.text for element in elements]


def font_of_triangles(path, characters):
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    pen.lineTo((500, 700))
    pen.lineTo((1000, 0))
    pen.closePath()
    glyphs = {".notdef": TTGlyphPen(None).glyph(), "triangle": pen.glyph()}
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap(dict.fromkeys(map(ord, characters), "triangle"))
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 0)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": path.stem, "styleName": "Regular", "psName": path.stem})
    font.setupOS2()
    font.setupPost()
    font.save(path)
    return path


@pytest.mark.parametrize("own_axis", [False, True])
def test_installed_fonts_draw_what_the_usual_one_lacks(tmp_path, monkeypatch, own_axis):
    """A missing glyph would be a warning, and so fail."""
    fonts = font_manager.fontManager
    monkeypatch.setattr(fonts, "ttflist", [one for one in fonts.ttflist if "DejaVu" in one.name])
    for name, characters in {"Japanese": "食パン", "Korean": "빵", "Thai": "ก"}.items():
        fonts.addfont(font_of_triangles(tmp_path / f"{name}.ttf", characters))
    axis = fn.plots.demand(named("食パン 빵"), 0, Figure().subplots() if own_axis else None)
    axis.figure.savefig(io.BytesIO(), format="png")
    (title,) = axis.findobj(lambda one: isinstance(one, mpl.text.Text) and "빵" in one.get_text())
    assert title.get_fontfamily()[1:] == ["Japanese", "Korean"]
