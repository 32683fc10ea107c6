import gzip
import io
import json
import tarfile
import zipfile
from pathlib import Path

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.files import sources
from fuzzy_newsvendor.files.dialect import Dialect

DATA = Path(__file__).parents[1] / "data" / "workbooks"
ITEMS = b"item,price,cost,demand\nScone,5,2,9\n"
SALES = b"date,item,quantity\n2026-03-02,Scone,10\n2026-03-03,Scone,12\n"
ORDER = b"item,quantity\nScone,7\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def from_a_mac(data):
    return zipped({"a/": "", "a/b.csv": data, "__MACOSX/a/._b.csv": b"\0\5", "a/.DS_Store": b"\0"})


def tarred(data):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        member = tarfile.TarInfo("items.csv")
        member.size = len(data)
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


def encrypted(data):
    packed = bytearray(zipped({"items.csv": data}))
    packed[packed.index(b"PK\1\2") + 8] |= 1
    return bytes(packed)


def test_a_zipped_export_gives_its_forecast(cli):
    _, out, _ = cli(
        "forecast", DATA / "zipped-items.csv", "--history", DATA / "zipped-sales.zip", "--json"
    )
    means = {row["item"]: row["mean"] for row in json.loads(out)["items"]}
    assert means == pytest.approx({"Scone": 10, "Tart": 4}, rel=0.15)


@pytest.mark.parametrize("pack", [gzip.compress, from_a_mac])
def test_every_table_may_be_packed(pack):
    assert fn.read_items(io.BytesIO(pack(ITEMS)))[0].price == 5
    assert fn.read_sales(io.BytesIO(pack(SALES))).quantities.sum() == 22
    for order in (ORDER, b'{"order": {"Scone": 7}}'):
        assert fn.read_order(io.BytesIO(pack(order))) == {"Scone": 7}
    workbook = pack((DATA / "percent.xlsx").read_bytes())
    assert fn.read_items(io.BytesIO(workbook))[0].service_level == 0.95


def test_of_several_files_the_one_that_fits_is_read():
    data = zipped(
        {"readme.txt": "Thanks!", "logo.png": b"\x89PNG\0", "i.csv": ITEMS, "s.csv": SALES}
    )
    assert fn.read_items(io.BytesIO(data))[0].price == 5
    assert fn.read_sales(io.BytesIO(data)).quantities.sum() == 22


def test_several_files_that_fit_need_a_choice(cli, tmp_path):
    (tmp_path / "items.csv").write_bytes(ITEMS)
    (tmp_path / "s.zip").write_bytes(zipped({"a.csv": SALES, "b.csv": SALES}))
    words = ["forecast", tmp_path / "items.csv", "--history", tmp_path / "s.zip"]
    code, _, err = cli(*words)
    assert (code, "--history-sheet a.csv" in err) == (2, True)
    assert cli(*words, "--history-sheet", "a.csv")[0] == 0


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped({}), "empty"),
        (zipped({"a.zip": zipped({"a.csv": ITEMS})}), "inside an archive"),
        (gzip.compress(gzip.compress(ITEMS)), "inside an archive"),
        (tarred(ITEMS), "inside an archive"),
        (encrypted(ITEMS), "password"),
        (zipped({"a.csv": ITEMS}, zipfile.ZIP_BZIP2), "unusual"),
        (zipped({"a.csv": ITEMS}, zipfile.ZIP_STORED).replace(b"5,2", b"6,2"), "damaged"),
        (zipped({"a.csv": ITEMS})[:-30], "not a whole"),
        (gzip.compress(ITEMS)[:-6], "cut short"),
        (gzip.compress(bytes(2_000_000)), "limit of 1 MB"),
        (zipped({"a.csv": bytes(2_000_000)}), "limit of 1 MB"),
        (zipped({"a.csv": ITEMS.replace(b"2,", b"x,")}), "file 'a.csv', row 2"),
    ],
    ids=range(12),
)
def test_an_archive_that_cannot_be_read_says_why(monkeypatch, data, words):
    monkeypatch.setattr(sources, "MOST_BYTES", 10**6)
    with pytest.raises(fn.InputError, match=words):
        fn.read_items(io.BytesIO(data))


def test_too_many_rows_are_refused_and_other_lines_do_not_count():
    def grid(data):
        return sources.grid_of(data, "items.csv", Dialect(), lambda rows: 0, most_rows=1000)

    assert len(grid(b"title\n" * 100 + b'"a\r\nb",1\r\n\r\n,\r\n' * 1000).rows) == 3100
    for ending in (b"\n", b"\r"):
        with pytest.raises(fn.InputError, match="limit of 1,000"):
            grid((b"a,1" + ending) * 1500)
    for frame in ({"item": range(1500)}, [{"item": "a"}] * 1500):
        with pytest.raises(fn.InputError, match="limit of 1,000"):
            sources.grid_of_frame(frame, most_rows=1000)


@pytest.mark.parametrize(
    "text", ["食パンとあんぱん", "メロンパン カレーパン", "いちご大福 どら焼き", "牛乳 豆腐 納豆"]
)
def test_japanese_windows_text_is_recognised(text):
    data = "item,price,cost,demand\n" + "".join(f"{name},2,1,5\n" for name in text.split())
    with pytest.warns(fn.NewsvendorWarning, match="cp932"):
        assert list(fn.read_items(io.BytesIO(data.encode("cp932"))).names) == text.split()
