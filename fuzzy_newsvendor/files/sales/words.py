"""What the headers and cells of sales tables say. Patterns match ``spelt`` text, in full."""

import re
from functools import lru_cache

from fuzzy_newsvendor.files.headers import NAMES, Schema, fold
from fuzzy_newsvendor.files.table import BLANKS

_ITEM_ABROAD = (
    "artikelbezeichnung, artikelname, artikeltext, artikel, produktname, produkt, bezeichnung, "
    "beschreibung, produit, nom du produit, désignation, libellé, producto, artículo, "
    "descripción, prodotto, articolo, descrizione, produto, omschrijving, productnaam, "
    "artikelnummer, товар, наименование, 商品名, 商品名称"
)
_HEADERS = {
    "date": "date, sale date, sales date, business date, order date, invoice date, "
    "transaction date, line item date, created at, datum, date time, timestamp, day, time",
    "item": f"item, item name, line item name, menu item, {NAMES}, items, product title, "
    "product detail, product description, item description, item title, line item sku, "
    f"item sku, item nbr, details, {_ITEM_ABROAD}",
    "quantity": "quantity, qty, line item quantity, quantity sold, qty sold, net quantity, "
    "net items sold, items sold, units, units sold, unit sales, sold, demand, count, sales",
    "sold_out": "sold out, stock out, out of stock, ran out",
}
SCHEMA = Schema(words=_HEADERS, needed=("date",), ranked=("date", "item", "quantity"))
_RANKS = {name: [fold(word) for word in words.split(",")] for name, words in _HEADERS.items()}

EMPTY = frozenset({"", "-", "–", "—"})
UNRECORDED = BLANKS | {"nan", "NaN", "#N/A", "?", "closed", "Closed", "CLOSED"}
YES = frozenset({"1", "1.0", "y", "yes", "true", "x", "ja", "wahr", "oui", "vrai", "sí"})
NO = frozenset({"0", "0.0", "n", "no", "false", "nein", "nee", "falsch", "non", "faux"})


@lru_cache(maxsize=4096)
def spelt(text: str) -> str:
    """Words in lower case, with single spaces.

    >>> spelt("InvoiceNo"), spelt("mean_temp (°C)"), spelt("Order #")
    ('invoice no', 'mean temp c', 'order no')
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]).replace("#", " no ")
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


def rank(field: str, header: str) -> int | None:
    """A header's place among the usual ones of a field, the best being 0."""
    key = fold(header.replace("#", " no"))
    return _RANKS[field].index(key) if key in _RANKS[field] else None


def is_item_abroad(header: str) -> bool:
    return fold(header) in map(fold, _ITEM_ABROAD.split(","))


def _any_of(words: str) -> str:
    return rf"(?:.* )?(?:{'|'.join(words.split())})(?: .*)?"


def _only(main: str, beside: str) -> str:
    """At least one of the ``main`` words, and none but those and the ones ``beside`` them."""
    every = "|".join([*main.split(), *beside.split()])
    return rf"(?={_any_of(main)}$)(?:{every})(?: (?:{every}))*"


_NUMBER = "id no nr nbr num number code nummer numéro número"
_CALENDAR = (
    r"week day weekday\w* dayofweek dow weekend month monthsort quarter year hour time wochentag "
    "jahr monat année mois año mes"
)
_WEATHER = (
    "weather wetter temp temps temperature temperatur tmax tmin tavg rain rainfall regen precip "
    "precipitation prcp snow snowfall sun sunshine wind windspeed cloud clouds humid humidity "
    "pressure"
)
_TRADE = "footfall visitors visits customers guests covers traffic transactions orders receipts"
_EVENTS = (
    "holiday holidays feiertag event events promo promotion promotions onpromotion open closed"
)
_MONEY = (
    "price prices cost costs revenue turnover takings tax taxes vat discount discounts tip tips "
    "profit margin subtotal fee fees money "
    r"\w*preis umsatz \w*betrag mwst prix montant ttc tva prijs bedrag precio importe iva prezzo "
    "importo цена сумма 金額 金额"
)

DAYS = re.compile(r"(?:mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|day|sday|nesday|rsday|urday)?")
DATED = re.compile(_any_of("date datum day time datetime timestamp fecha data at") + "|row labels")
LATER_DATE = re.compile(_any_of(r"ship\w* deliver\w* due paid fulfil\w* updated modified birth\w*"))
IDENTIFIER = re.compile(
    rf"id|code|\w+nummer|n[º°]? .*|.* (?:{_NUMBER.replace(' ', '|')})|"
    + _any_of(r"index unnamed sku plu ean upc gtin barcode zip\w* postcode phone")
)
ORDER = re.compile(
    r"(?:order|receipt|invoice|ticket|transaction|check|bill)(?: (?:id|no|nr|number|name))?"
)
SHOP = re.compile(
    r"(?:pos |store )?(?:store|shop|location|branch|outlet|site|venue|restaurant|filiale|"
    r"standort|magasin|boutique|tienda|sucursal|negozio|winkel)"
    r"(?: (?:name|id|no|nr|nbr|number|code))?"
)
VARIANT = re.compile(
    r"(?:(?:item|product|line ?item|\w+(?= size)) )*"
    r"(?:variants?|variante|variations?|price point|size|colou?r|flavou?r|option ?1)"
    r"(?: (?:name|title|value))?"
)
COUNTED = re.compile(_any_of(r"qty qte qté quantit\w* units pcs pieces sold cnt"))
COUNTED_ABROAD = re.compile(
    r"(?:verkaufte |verkaufs)?(?:menge|anzahl|stück|stk|stückzahl)(?: stk)?|cantidad(?: vendida)?|"
    r"cant|unidades|"
    r"uds|q tà|qtà|quantidade|qtd|aantal|antal|ilość|количество|кол во|数量"
)
LATER_COUNT = re.compile(_any_of(r"ship\w* deliver\w* invoiced? fulfil\w*"))
UNDONE_COUNT = re.compile(_any_of(r"void\w* cancel\w* refund\w* return\w*"))
NAMING = re.compile(r".* (?:name|title|description)|(?:item|product) .*")
NOT_SOLD = re.compile(
    _any_of(
        r"refund\w* return\w* void\w* cancel\w* stock inventory hand remaining left waste\w* "
        r"fulfillable received baked produced out measure"
    )
    + "|sold (?:by|to|for|at|on)(?: .*)?"
)
PER_UNIT = re.compile(r"(?:per )?unit (?:qty|quantity)")
"""A weight, given only for goods that are sold by it. Any other line is one unit."""
UNIT = re.compile(r"(?:sum of )?(?:qty|quantity|units?|pcs|pieces|each|sold|count|kg)(?: sold)?")
MONEY = re.compile(_any_of(_MONEY))
_SHARE = "pct percent percentage perc rate share fraction depth prozent"
SHARE = re.compile(_any_of(_SHARE))
OFFER = re.compile(
    _only(
        "promo promos promotion promotions onpromotion promoted discount discounts discounted "
        "markdown offer rabatt aktion remise descuento promoción sconto korting",
        f"{_SHARE} is on has in flag active special item line lineitem amount value total",
    )
)
SUM = re.compile(_any_of("total gross net value amount"))
"""Of money or of units."""
NO_QUANTITY = re.compile(
    _only(f"{_CALENDAR} {_WEATHER} {_EVENTS}", "of is mean avg max min c f mm")
    + "|"
    + _any_of("customers? cashier staff employee server user table till register pos age")
    + "|"
    + _any_of("guests? covers seat zeile")
)
SOLD_OUT = re.compile(r"[\W_]*(?:sold[\W_]?out|stock[\W_]?out)[\W_]*", re.I)
STATUS = re.compile(
    r"(?:.* )?(?:status|(?:order|payment|sale) state)|state|état|statut|estado|stato"
)
KIND = re.compile(
    r"(?:(?:receipt|event|transaction|txn|trans|sale|line|record|row|entry) )*"
    r"(?:type|typ|kind|tipo)|sale (?:or )?(?:return|refund)|"
    r"is (?:return|refund)|(?:return|refund) flag"
)
VOID = re.compile(
    r"(?:(?:is|was|order|item|line|date|p|bon|transaction|txn|ticket|check|receipt|sale) )?"
    r"(?:void|voided|cancell?ed|cancel|"
    r"cancell?ation|deleted|"
    r"storno|storniert|annulée?|anulad[oa]|refunded|returned)"
    r"(?: (?:at|on|by|date|time|reason|flag|ind|indicator|yn))?"
)
VALID = re.compile(r"(?:is )?valid")
CIRCUMSTANCE = re.compile(
    _only(
        f"{_CALENDAR} {_WEATHER} {_TRADE} {_EVENTS} {_MONEY} {_NUMBER} index unnamed total value "
        "notes? remarks? comments?",
        r"mean avg average max min maximum minimum high low daily is of in per count amount sum "
        r"air outside speed cover height hours public school bank gross net sales items units qty "
        r"line row table till deg degrees c f celsius mm cm h km eur usd gbp prec [0-9]+m?",
    )
)
"""Says something of the day or the sale, and is no item. "Holiday cake" does not match."""
SURROUNDINGS = re.compile(_only(f"{_WEATHER} {_TRADE}", "mean avg max min count c f mm"))
"""Among the names of items, a record of the weather or the footfall."""
ABOUT_THE_SALE = re.compile(
    _any_of(
        f"{_CALENDAR} {_WEATHER} {_EVENTS} {_MONEY} "
        r"gender customer buyer client cashier staff employee server user payment tender "
        r"card cash till "
        r"register device pos channel source category group department type status notes? "
        r"comments? remarks? shift daypart period zone currency country city region email "
        r"billing shipping ship address modifiers? dining table vendor supplier unit"
    )
)
