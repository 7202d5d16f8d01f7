"""Finds the installed plugins, checks them, and keeps what they bring by name."""

from __future__ import annotations

import contextlib
import functools
import importlib.metadata
import importlib.util
import inspect
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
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


@attrs.frozen
class DriverEntry:
    make: Callable[[Any, Any], Any]
    plugin: str


def canonical(name: str) -> str:
    return name.replace("_", "-")


def missing_extra(
    module: str, extra: str | None = None, *, package: str | None = None
) -> str | None:
    """For a plugin's `missing`: how to install a module that is absent, or None if it is there.

    The module is not imported, though the packages above a dotted name are.

    Args:
        module: What the plugin imports.
        extra: The extra that brings it, if there is one.
        package: What to install. By default fracopt if there is an extra, and else the module.

    Examples:
        >>> import fracopt
        >>> fracopt.missing_extra("acme", "solver", package="fracopt-acme")
        "it needs acme: pip install 'fracopt-acme[solver]'"
    """
    with contextlib.suppress(ModuleNotFoundError):
        if sys.modules.get(module) or importlib.util.find_spec(module):
            return None
    wanted = f"'{package or hooks.PROJECT}[{extra}]'" if extra else package or module.split(".")[0]
    return f"it needs {module}: pip install {wanted}"


class Registry:
    """The plugins in use. The tables are replaced, never changed, so readers need no lock."""

    def __init__(self) -> None:
        self.manager = pluggy.PluginManager(hooks.PROJECT)
        self.manager.add_hookspecs(hooks)
        self.entries: dict[tuple[str, str], Entry] = {}
        self.drivers: dict[type, DriverEntry] = {}
        self.failures: dict[str, tuple[str | None, str]] = {}
        self.candidates: dict[tuple[str, type], list[Any]] = {}  # for each class of problem
        self._waiting = _installed()
        self._is_loading = False

    def load_installed(self) -> None:
        """After Ctrl-C, the next call goes on from the plugin that was interrupted."""
        if self._is_loading:  # a plugin asks for the others as it is imported
            return
        try:
            self._is_loading = True
            while self._waiting:
                self._load_next()
        finally:
            self._is_loading = False

    def _load_next(self) -> None:
        distribution, point = self._waiting[0]
        try:
            self.add(point.load(), point.value, distribution)
        except (Exception, SystemExit) as error:
            reason = f"{type(error).__name__}: {error}"
            self.failures[point.value] = (distribution, reason)
            del self._waiting[0]  # first, as the warning may be an error
            warnings.warn(
                f"The fracopt plugin {point.value!r} of {distribution} was left out. {reason}",
                RuntimeWarning,
                stacklevel=2,
            )
        else:
            del self._waiting[0]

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
            drivers = self._drivers_with(plugin, name)
            self.entries, self.drivers = self._entries_with(plugin, name, distribution), drivers
            self.candidates = {}
        except BaseException as error:
            self.manager.unregister(plugin, name)
            if isinstance(error, PluginError) or not isinstance(error, Exception):
                raise
            raise PluginError(f"The plugin {name!r} is malformed: {error}") from error

    def remove(self, plugin: object) -> None:
        name = self.manager.get_name(plugin)
        if name is None:
            raise PluginError(f"The plugin {_name_of(plugin)!r} is not registered.")
        self.manager.unregister(plugin)
        self.entries = {key: e for key, e in self.entries.items() if e.plugin != name}
        self.drivers = {kind: e for kind, e in self.drivers.items() if e.plugin != name}
        self.candidates = {}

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

    def _drivers_with(self, plugin: object, name: str) -> dict[type, DriverEntry]:
        drivers = dict(self.drivers)
        for returned in self._returned(plugin, "fracopt_drivers"):
            if not isinstance(returned, Mapping) or not all(isinstance(k, type) for k in returned):
                raise PluginError(
                    f"fracopt_drivers of {name!r} must return a dict from problem classes to "
                    f"driver classes, not {returned!r}."
                )
            for kind, make in returned.items():
                _check_driver(kind, make, name)
                if kind in drivers:
                    owner = drivers[kind].plugin
                    raise PluginError(f"Both {owner!r} and {name!r} drive a {kind.__name__}.")
                drivers[kind] = DriverEntry(make, name)
        return drivers

    def _members(self, plugin: object, name: str, hook: str) -> list[Any]:
        members: list[Any] = []
        for returned in self._returned(plugin, hook):
            if not isinstance(returned, Iterable) or isinstance(returned, str):
                raise PluginError(f"{hook} of {name!r} must return a list, not {returned!r}.")
            members += returned
        return members

    def _returned(self, plugin: object, hook: str) -> list[Any]:
        implementations = getattr(self.manager.hook, hook).get_hookimpls()
        return [each.function() for each in implementations if each.plugin is plugin]


def _installed() -> list[tuple[str | None, importlib.metadata.EntryPoint]]:
    """Each entry point, after its distribution's name. Ours lead, so no clash displaces them."""
    name_of = functools.cache(lambda dist: dist and dist.name)
    points = [(name_of(p.dist), p) for p in importlib.metadata.entry_points(group=hooks.PROJECT)]
    return sorted(points, key=lambda each: (each[0] != hooks.PROJECT, each[1].value))


def _check_driver(kind: type, make: Any, plugin: str) -> None:
    fault = f"The plugin {plugin!r} returned a driver for {kind.__name__}"
    try:
        inspect.signature(make).bind("context", "problem")
    except TypeError:
        raise PluginError(f"{fault} that cannot be called with (context, problem).") from None
    for method in ("run", "bounds", "solution"):
        if isinstance(make, type) and not hasattr(make, method):
            raise PluginError(f"{fault} that has no method {method}().")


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
