"""The names of variables and constraints."""

from __future__ import annotations

from typing import Any

from pyomo.core.base.component_namer import index_repr


class Names:
    """As Pyomo's `name`, which would work out the name of a component again for each index."""

    def __init__(self) -> None:
        self._of_components: dict[int, str] = {}

    def of(self, entry: Any) -> str:
        component = entry.parent_component()
        if component is entry or component is None:
            return str(entry.name)
        stem = self._of_components.get(id(component))
        if stem is None:
            stem = self._of_components[id(component)] = component.name
        index = entry.index()
        return f"{stem}[{index}]" if type(index) is int else f"{stem}{index_repr(index)}"
