"""Results whose mappings are read-only, and that can still pass between processes."""

from types import MappingProxyType
from typing import Any


class HoldsViews:
    """Pickles its attributes of `MappingProxyType`, which pickle by itself refuses."""

    def __getstate__(self) -> tuple[dict[str, Any], dict[str, dict[Any, Any]]]:
        views = {k: dict(v) for k, v in vars(self).items() if isinstance(v, MappingProxyType)}
        return {k: v for k, v in vars(self).items() if k not in views}, views

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, dict[Any, Any]]]) -> None:
        others, views = state
        vars(self).update(others, **{k: MappingProxyType(v) for k, v in views.items()})
