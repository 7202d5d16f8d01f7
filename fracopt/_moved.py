"""Opens stored pickles, which name the private modules in which a release defined its classes."""

from __future__ import annotations

import functools
import importlib
import sys
import types
from typing import Any

_MOVED = {
    "_conflict.record": "_analysis.conflict.record",
    "_frontier.record": "_analysis.frontier.record",
    "_minimax.problem": "_problems.minimax",
    "_proof.record": "_analysis.proof.record",
    "_proof.tree": "_analysis.proof.tree",
    "_start": "_run.start",
    "_subproblem.answer": "_sets.answer",
    "_trace": "_run.trace",
    "_verify.api": "_analysis.verify.api",
}


def answer_to_old_names() -> None:
    """Each old name becomes an empty module, which imports the new one when it is asked."""
    for old, new in _MOVED.items():
        for name in (old.partition(".")[0], old):
            module = types.ModuleType(f"fracopt.{name}")
            vars(module)["__getattr__"] = functools.partial(_member, f"fracopt.{new}")
            sys.modules[module.__name__] = module


def _member(module: str, name: str) -> Any:
    if name.startswith("__"):  # tools that go through all modules ask for such names
        raise AttributeError(name)
    return getattr(importlib.import_module(module), name)
