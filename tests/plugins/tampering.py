"""A conic backend that is a real one, but for the faults that a test puts in."""

import itertools
from types import SimpleNamespace

import fracopt


class Tampered:
    """`change(answer, call)` gives the answer to each call, which are counted from 0."""

    name = "tampered"
    problem_types = (fracopt.ConeProgram,)

    def __init__(self, change, real=None):
        self.change, self.calls = change, itertools.count()
        self.real = real or fracopt.backends()["clarabel"]

    def rejects(self, program):
        return self.real.rejects(program)

    def open(self, program):
        self.program, oracle = program, self.real.open(program)
        return SimpleNamespace(solve=lambda asked: self.answer(oracle, asked))

    def answer(self, oracle, asked):
        return self.change(oracle.solve(asked), next(self.calls))
