"""Code pages, warnings in threads, and the early count of rows."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.basics.hush import hushed
from fuzzy_newsvendor.files import delimited
from fuzzy_newsvendor.files.encoding import decode


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("gbk", "面包 蛋糕"),
        ("gbk", "豆浆"),
        ("cp1251", "Хлеб"),
        ("cp1251", "сыр чай"),
        ("cp1250", "Pączek"),
        ("cp1250", "Chléb Koláček"),
        ("cp932", "牛乳 弁当"),
        ("cp949", "식빵 우유"),
        ("cp1253", "Ψωμί Γάλα"),
        ("cp1252", "crème plátano Größe ½kg Mum’s 5€"),
    ],
)
def test_a_few_words_show_their_code_page(page, names):
    text = "item,price\n" + "".join(f"{name},2\n" for name in names.split())
    with pytest.warns(fn.NewsvendorWarning, match=page):
        assert decode(text.encode(page), "items.csv", None) == text


def test_one_threads_silence_leaves_the_others_heard():
    with warnings.catch_warnings(record=True, action="always") as caught:
        with hushed(), ThreadPoolExecutor(1) as pool:
            warnings.warn("inside", stacklevel=1)
            pool.submit(warnings.warn, "beside").result()
        warnings.warn("after", stacklevel=1)
    assert [str(one.message) for one in caught] == ["beside", "after"]


@pytest.mark.parametrize(("above", "below"), [("", ""), ("Prices\n\n", "Total,9,9\nMade up\n")])
def test_one_row_too_many_is_refused_before_the_rows_are_kept(above, below):
    def parse(count):
        rows = "".join(f"item {at},2,1\n" for at in range(count))
        return delimited.parse(f"{above}item,price,cost\n{rows}{below}", "a.csv", len, 500)

    assert len(parse(500).rows) > 500
    with pytest.raises(fn.InputError, match="limit of 500"):
        parse(501)
