"""Shops' product exports: their headers, over made-up rows."""

import pytest

import fuzzy_newsvendor as fn
from tests.files.test_items import read

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")

SHOPIFY = """\
Handle,Title,Body (HTML),Option1 Name,Option1 Value,Option2 Name,Option2 Value,Variant SKU,\
Variant Inventory Qty,Variant Price,Variant Compare At Price,Image Src,Cost per item,Status
posy,Posy,<p>Fresh</p>,Style,Small,Colour,Red,P1,3,12.00,15.00,a.jpg,5.00,active
posy,,,,Large,,Red,,-1,20.00,,b.jpg,8.00,
posy,,,,,,,,,,,c.jpg,,
card,Gift card,,Title,Default Title,,,,0,25.00,,,,active
fern,Fern,,Title,Default Title,,,F1,2,9.00,,d.jpg,4.00,active
fern,,,,,,,,,,,e.jpg,,
"""
NEWER_SHOPIFY = """\
Title,URL handle,Description,SKU,Option1 name,Option1 value,Price,Compare-at price,Cost per item,\
Inventory quantity,Product image URL
Posy,posy,Fresh,P1,Size,Small Red,12,15,5,3,a.jpg
,posy,,P2,,Large Red,20,,8,0,
,posy,,,,,,,,,c.jpg
Fern,fern,Green,F1,Title,Default Title,9,,4,2,
"""
SQUARE = """\
Token,Item Name,Variation Name,SKU,Description,Price,Option Name 1,Option Value 1,\
Default Unit Cost,Current Quantity High St,New Quantity High St
T1,Posy,Small Red,,Fresh,12.00,Size,Small,5.00,3,
T2,Posy,Large Red,,Fresh,20.00,Size,Large,8.00,0,
T3,Wreath,Regular,,,variable,,,6.00,,
T4,Fern,,,,9.00,,,4.00,2,
"""
LOYVERSE = """\
Handle,SKU,Name,Option 1 name,Option 1 value,Cost,SKU of included item,\
Quantity of included item,Price [Main],In stock [Main],Low stock [Main]
posy,101,Posy,Size,Small Red,5,,,12,3,1
posy,102,,,Large Red,8,,,20,-2,1
fern,103,Fern,,,4,901,1,9,2,
,,,,,,902,2,,,
"""
WOOCOMMERCE = """\
ID,Type,SKU,Name,In stock?,Stock,Sale price,Regular price,Parent,Cost of goods
10,variable,,Posy,1,,,,,
11,variation,,Posy Small Red,1,3,12,15,id:10,5
12,variation,,Posy Large Red,0,0,,20,id:10,8
13,simple,F1,Fern,1,2,,9,,4
"""
TYPED = "Product,Size,Price,Cost,Stock\nPosy,Small Red,12,5,3\n,Large Red,20,8,\nFern,,9,4,2"
WANTED = [("Posy Small Red", 12, 5, 3), ("Posy Large Red", 20, 8, 0), ("Fern", 9, 4, 2)]


def figures(text, **columns):
    items = read(text, require_demand=False, columns=columns)
    return [(one.name, one.price, one.cost, one.on_hand) for one in items]


@pytest.mark.parametrize("text", [SHOPIFY, NEWER_SHOPIFY, SQUARE, WOOCOMMERCE, TYPED], ids=range(5))
def test_an_export_reads_as_it_is_downloaded(text):
    assert figures(text) == WANTED


def test_codes_name_the_items_where_all_have_one_unless_the_user_chooses():
    assert [name for name, *_ in figures(LOYVERSE)] == ["101", "102", "103"]
    assert figures(LOYVERSE, item="Name") == WANTED
    assert figures(LOYVERSE, item="Name+Option 1 value") == WANTED
    assert figures(NEWER_SHOPIFY, item="SKU")[1][0] == "P2"


def test_products_that_cannot_be_ordered_are_named():
    with pytest.warns(fn.NewsvendorWarning, match=r"no price or no cost.*row 5 \('Gift card'\)"):
        figures(SHOPIFY)


def test_a_title_does_not_pass_to_another_product():
    assert figures(SHOPIFY.replace("fern,Fern", "fern,"))[-1] == ("fern", 9, 4, 2)


def test_only_a_variant_takes_the_name_above():
    text = "Brand,Model,Price,Cost\nAce,Kite,4,2\n,Ball,3,2"
    assert [name for name, *_ in figures(text, item="Brand+Model")] == ["Ace Kite", "Ball"]


def test_a_note_is_no_regular_price():
    text = "Regular price,item,Sale price,cost\n20,Box,17,9\n\nChecked"
    assert figures(text) == [("Box", 17, 9, 0)]


def test_a_table_that_needs_no_export_header_keeps_its_meaning():
    head = "Item,Title,Size,Price,Variant Price,Cost,Inventory quantity,weight,discount,supplier\n"
    text = f"{head}a,A,S,3,9,1,7,2,5%,x\n{head}b,B,L,5,9,2,7,2,,y\n{head},,,8,18,3,14,4,,"
    assert figures(text) == [("a", 3, 1, 0), ("b", 5, 2, 0)]
