"""What the core needs from inside SciPy and openpyxl. A new version may move any of it."""

import inspect
import io

import numpy as np
import openpyxl
import scipy.sparse as sp
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from fracopt._problems.arrays import with_entries


def test_a_sparse_array_keeps_its_whole_state_in_its_dict():
    A = sp.csr_array(np.array([[1.0, 0, 2], [0, 3, 0]]))
    changed = with_entries(A, np.array([4.0, 0, 5]))
    changed.check_format()
    assert vars(changed).keys() == vars(A).keys()
    assert (changed @ np.ones(3)).tolist() == [4, 5]
    assert (changed.nnz, changed.T.toarray().tolist()) == (2, [[4, 0], [0, 5], [0, 0]])
    assert A.toarray().tolist() == [[1, 0, 2], [0, 3, 0]]


def test_the_parser_beneath_a_worksheet():
    arguments = list(inspect.signature(WorkSheetParser).parameters)[:5]
    assert arguments == ["src", "shared_strings", "data_only", "epoch", "date_formats"]
    assert FORMULA_TAG.endswith("}f")
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active["B3"], book.active.row_dimensions[3].hidden = "text", True
    book.save(file)
    sheet = openpyxl.load_workbook(file, read_only=True).active
    with sheet._get_source() as source:
        parser = WorkSheetParser(source, sheet._shared_strings, True, None, book._date_formats)
        [(number, [cell])] = parser.parse()
    assert (number, cell["column"], cell["value"]) == (3, 2, "text")
    assert parser.row_dimensions["3"]["hidden"] == "1"
