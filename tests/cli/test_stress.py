from typer.testing import CliRunner

from fracopt.cli import app
from tests.support import Tampered, registered


def test_it_counts_each_family_and_fails_on_a_wrong_answer():
    done = CliRunner().invoke(app, ["stress", "--models", "18", "--kind", "ratios"])
    assert done.exit_code == 0
    assert ["big", "M,", "minimax", "1", "0", "0", "0"] in map(str.split, done.output.splitlines())

    def lie(call, problem, subproblem, answer):
        return answer.infeasible()

    with registered(backends=[Tampered(lie)]):
        done = CliRunner().invoke(
            app, ["stress", "--models", "9", "--kind", "ratios", "--backend", "tampered"]
        )
    assert (done.exit_code, "wrong: money, seed 0" in done.output) == (1, True)
