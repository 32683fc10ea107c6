"""One thing that can be ordered, as a user states it."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from fuzzy_newsvendor.model.tariffs import Tariff


@dataclass(frozen=True)
class Item:
    """One thing to order. Money is per unit.

    ``demand`` is a number, a membership function, a distribution, a frozen SciPy distribution, or
    words such as "about 70" or "40 to 120"; None leaves it to ``forecast``.
    ``leftover_cost`` is paid, and ``salvage`` is received, for each unit left over;
    ``shortage_cost`` is paid for each unit of demand that is not served.

    An order is nothing, or whole packs from ``min_order`` to ``max_order``. Stock ``on_hand`` is
    already paid for. ``service_level`` is the least credibility that the stock covers demand.
    ``uses`` says how much of each shared limit an ordered unit takes. ``cost_breaks`` is the item's
    own tariff, such as ``AllUnits(80, 1.6)``. ``fixed_cost`` is paid once if the item is ordered at
    all, and ``supplier`` names whom it is bought from. ``extra`` holds further columns, for the
    markets, tariffs and rules that read them.

    ``name`` is unique in its table. A unit sells at ``price`` and is bought at ``cost``, in packs
    of ``pack_size`` (0: any amount). Values are checked when a ``Problem`` is made of the items.

    >>> from fuzzy_newsvendor import Triangular
    >>> Item("roll", price=1.5, cost=0.8, demand=Triangular(50, 90, 160), pack_size=12).salvage
    0.0
    """

    name: str
    price: float
    cost: float
    demand: Any = None
    _: KW_ONLY
    leftover_cost: float = 0.0
    salvage: float = 0.0
    shortage_cost: float = 0.0
    pack_size: float = 0.0
    min_order: float = 0.0
    max_order: float | None = None
    on_hand: float = 0.0
    service_level: float = 0.0
    uses: Mapping[str, float] = field(default_factory=dict)
    cost_breaks: Tariff | None = None
    fixed_cost: float = 0.0
    supplier: str | None = None
    extra: Mapping[str, object] = field(default_factory=dict, compare=False, repr=False)
