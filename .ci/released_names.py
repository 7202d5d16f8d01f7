"""Fails if a public name, method or argument of a release has gone or changed."""

import sys

import griffe

RELEASES = ("19f3ddb", "ebba95c")
PACKAGES = ("fracopt", "fracopt_cvxpy", "fracopt_pyomo")
# The core makes these from private parts and hands them out; no program can call them.
HANDED_OUT = ("Search.__init__", "MinimaxSearch.__init__", "SolveContext.__init__")

breakages = [
    breakage
    for release in RELEASES
    for package in PACKAGES
    for breakage in griffe.find_breaking_changes(
        griffe.load_git(package, ref=release, search_paths=[".", "plugins"]),
        griffe.load(package, search_paths=[".", "plugins"]),
    )
    if not breakage.obj.path.endswith(HANDED_OUT)
    and breakage.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
]
for breakage in breakages:
    print(breakage.explain())
sys.exit(bool(breakages))
