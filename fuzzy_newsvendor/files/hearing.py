"""The settings for demand that is stated in words, or by several experts."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fuzzy_newsvendor.basics.checks import amount
from fuzzy_newsvendor.fuzzy.words import ABOUT, checked_about
from fuzzy_newsvendor.registry.parts import Choice, Parts


@dataclass(frozen=True)
class Hearing:
    """How words and experts are heard. ``pooling`` is None unless the user chose one."""

    about: float = ABOUT
    pooling: Choice | None = None
    mapping: Choice | None = None
    experts: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        parts: Parts,
        about: float | None,
        pooling: object,
        mapping: object,
        experts: Iterable[str] | Mapping[str, float],
    ) -> "Hearing":
        if not isinstance(experts, Mapping):
            experts = dict.fromkeys([experts] if isinstance(experts, str) else experts, 1.0)
        return cls(
            checked_about(about),
            None if pooling is None else parts.build("pooling", pooling),
            None if mapping is None else parts.build("mapping", mapping),
            {str(name): amount(one, f"the weight of {name!r}") for name, one in experts.items()},
        )
