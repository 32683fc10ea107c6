"""The item table's known columns, in a shop's words."""

from fuzzy_newsvendor_app.protocol import KnownColumn

_WORDS = {
    "item": ("Item", "A name of its own, as in your sales."),
    "supplier": ("Supplier", "Whom you buy it from."),
    "price": ("Price", "What you sell one for."),
    "cost": ("Cost", "What you pay for one."),
    "low": ("Sells at least", "The fewest that you could sell."),
    "likely": ("Most likely", "How many you will most likely sell."),
    "high": ("Sells at most", "The most that you could sell."),
    "demand": ("Your estimate", "How many will sell, such as “about 70” or “40 to 120”."),
    "mean": ("Average demand", "How many sell on average. It needs a spread."),
    "sd": ("Spread", "The standard deviation of demand."),
    "salvage": ("Leftover value", "What you still get for one that is left over."),
    "leftover_cost": ("Disposal cost", "What you pay for one that is left over."),
    "shortage_cost": ("Shortage cost", "What a missed sale costs you, on top of the sale itself."),
    "pack_size": ("Pack size", "It is ordered in multiples of this."),
    "min_order": ("Least order", "If it is ordered at all, at least this many."),
    "max_order": ("Largest order", "Never order more than this."),
    "on_hand": ("In stock", "How many you have already."),
    "service_level": ("Service level", "How sure you want to be not to run out, such as 90%."),
    "fixed_cost": ("Set-up cost", "Paid once, if it is ordered at all."),
    "cost_breaks": ("Price breaks", "Such as all-units(80, 1.6): from 80 on, each costs 1.60."),
}
_TEXT = ("item", "supplier", "demand", "cost_breaks")

LABELS = {name: label for name, (label, _) in _WORDS.items()}
KNOWN: list[KnownColumn] = [
    {"name": name, "label": label, "help": help, "numeric": name not in _TEXT}
    for name, (label, help) in _WORDS.items()
]
NO_BEARING_ON_DEMAND = frozenset(_WORDS) - {"item", "low", "likely", "high", "demand", "mean", "sd"}
