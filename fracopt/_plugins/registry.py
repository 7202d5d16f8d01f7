"""Finds the installed plugins, checks them, and keeps what they bring by name."""

from __future__ import annotations

import functools
import importlib.metadata
import importlib.util
import inspect
import threading
import warnings
from collections.abc import Iterable
from typing import Any

import attrs
import pluggy

from fracopt._errors import PluginError
from fracopt._plugins import hooks

_REQUIRED = {
    "backend": {"rejects": "problem", "open": "problem"},
    "strategy": {"rejects": "problem", "run": "search"},
}
_HOOKS = {"backend": "fracopt_backends", "strategy": "fracopt_strategies"}


@attrs.frozen
class Entry:
    """One backend or strategy, and where it came from."""

    kind: str
    member: Any
    plugin: str
    distribution: str | None
    missing: str | None


def canonical(name: str) -> str:
    return name.replace("_", "-")


def missing_extra(module: str, extra: str) -> str | None:
    """The line that installs one of fracopt's extras, if its module is absent. Imports nothing."""
    if importlib.util.find_spec(module) is not None:
        return None
    return f"it needs {module}: pip install 'fracopt[{extra}]'"


class Registry:
    """The plugins in use. `entries` is replaced, never changed, so readers need no lock."""

    def __init__(self) -> None:
        self.manager = pluggy.PluginManager(hooks.PROJECT)
        self.manager.add_hookspecs(hooks)
        self.entries: dict[tuple[str, str], Entry] = {}
        self.failures: dict[str, tuple[str | None, str]] = {}

    def load_installed(self) -> None:
        points = importlib.metadata.entry_points(group=hooks.PROJECT)
        distribution_name = functools.cache(lambda dist: dist and dist.name)
        # The library's own plugins come first, so that a stranger's clash cannot displace them.
        for point in sorted(
            points, key=lambda p: (distribution_name(p.dist) != hooks.PROJECT, p.value)
        ):
            distribution = distribution_name(point.dist)
            try:
                self.add(point.load(), point.value, distribution)
            except Exception as error:
                reason = f"{type(error).__name__}: {error}"
                self.failures[point.value] = (distribution, reason)
                warnings.warn(
                    f"The fracopt plugin {point.value!r} of {distribution} was left out. {reason}",
                    RuntimeWarning,
                    stacklevel=2,
                )

    def add(self, plugin: object, name: str, distribution: str | None = None) -> None:
        if self.manager.is_registered(plugin):
            raise PluginError(f"The plugin {name!r} is already registered.")
        if self.manager.has_plugin(name):
            name = f"{name} at {id(plugin):#x}"
        try:
            self.manager.register(plugin, name)
            self.manager.check_pending()
            if not self.manager.get_hookcallers(plugin):
                raise PluginError(
                    f"The plugin {name!r} implements no hook. Give it a function named "
                    "fracopt_backends or fracopt_strategies, marked with @fracopt.hookimpl."
                )
            self.entries = self._entries_with(plugin, name, distribution)
        except Exception as error:
            self.manager.unregister(plugin, name)
            if isinstance(error, PluginError):
                raise
            raise PluginError(f"The plugin {name!r} is malformed: {error}") from error

    def remove(self, plugin: object) -> None:
        name = self.manager.get_name(plugin)
        if name is None:
            raise PluginError(f"The plugin {_name_of(plugin)!r} is not registered.")
        self.manager.unregister(plugin)
        self.entries = {key: e for key, e in self.entries.items() if e.plugin != name}

    def _entries_with(
        self, plugin: object, name: str, distribution: str | None
    ) -> dict[tuple[str, str], Entry]:
        entries = dict(self.entries)
        for kind, hook in _HOOKS.items():
            for member in self._members(plugin, name, hook):
                _check_member(kind, member, name)
                key = (kind, canonical(member.name))
                if key in entries or key == ("strategy", "auto"):
                    owner = entries[key].plugin if key in entries else hooks.PROJECT
                    raise PluginError(
                        f"The {kind} name {member.name!r} is used by both {owner!r} and {name!r}."
                    )
                missing = member.missing() if hasattr(member, "missing") else None
                entries[key] = Entry(kind, member, name, distribution, missing)
        return entries

    def _members(self, plugin: object, name: str, hook: str) -> list[Any]:
        members: list[Any] = []
        for implementation in getattr(self.manager.hook, hook).get_hookimpls():
            if implementation.plugin is plugin:
                returned = implementation.function()
                if not isinstance(returned, Iterable) or isinstance(returned, str):
                    raise PluginError(f"{hook} of {name!r} must return a list, not {returned!r}.")
                members += returned
        return members


def _check_member(kind: str, member: Any, plugin: str) -> None:
    fault = f"The plugin {plugin!r} returned the {kind} {getattr(member, 'name', member)!r}"
    if isinstance(member, type):
        raise PluginError(f"{fault} as a class. Return an instance: {member.__name__}().")
    if not isinstance(getattr(member, "name", None), str) or not member.name:
        raise PluginError(f"{fault}, which has no name. Give it a text attribute `name`.")
    for method, argument in _REQUIRED[kind].items():
        try:
            inspect.signature(getattr(member, method)).bind(argument)
        except (AttributeError, TypeError):
            raise PluginError(f"{fault}, which has no method {method}({argument}).") from None


def _name_of(plugin: object) -> str:
    return str(getattr(plugin, "__name__", type(plugin).__name__))


_lock = threading.RLock()
_loaded: list[Registry] = []


def registry() -> Registry:
    """The one registry, which loads the installed plugins when it is first used."""
    with _lock:
        if not _loaded:
            _loaded.append(Registry())
            _loaded[0].load_installed()
        return _loaded[0]


def register(plugin: object) -> None:
    """Add a plugin, a module or any object with hook implementations, without installing it."""
    with _lock:
        registry().add(plugin, _name_of(plugin))


def unregister(plugin: object) -> None:
    """Remove a plugin and all that it brought."""
    with _lock:
        registry().remove(plugin)


def available(kind: str) -> dict[str, Any]:
    return {
        entry.member.name: entry.member
        for entry in registry().entries.values()
        if entry.kind == kind and entry.missing is None
    }
