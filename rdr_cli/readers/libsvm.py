"""Labelled sparse points in the format of LIBSVM and SVMlight, through scikit-learn."""

import io
import re

import scipy

from rdr_cli.core.errors import InputError
from rdr_cli.readers.sizes import check_sparse
from rdr_cli.readers.source import Found

# No value starts as the minutes of 12:05 do.
_LINE = re.compile(r"[-+.,\deE]+(?:\s+(?:qid|\d+):(?!0\d)[^\s:]+)*")
_PAIR = re.compile(r"\s\d+:")
_LOOKED_AT = 65_536  # characters


def is_libsvm(text: str) -> bool:
    """Whether the first lines are each a label, then pairs `column:value`."""
    head = text[: text.find("\n", _LOOKED_AT) + 1 or None]
    if not _PAIR.search(head):
        return False
    lines = [bare for line in head.split("\n") if (bare := line.partition("#")[0].strip())]
    return any(map(_PAIR.search, lines)) and all(map(_LINE.fullmatch, lines))


def read_libsvm(text: str) -> Found:
    from sklearn.datasets import load_svmlight_file

    try:
        points, labels = load_svmlight_file(io.BytesIO(text.encode()), zero_based=True, multilabel=True)
    except (ValueError, OverflowError) as error:
        raise InputError(f"not a readable LIBSVM file ({str(error)[:200]})") from None
    check_sparse(points.shape, points.nnz)
    # LIBSVM counts from 1 and scikit-learn from 0, which shows only if it says so or uses column 0.
    first = int(points.indices.min(initial=1) > 0 and "indices are zero-based" not in text[:_LOOKED_AT])
    shape = points.shape[0], points.shape[1] - first
    matrix = scipy.sparse.csr_array((points.data, points.indices - first, points.indptr), shape)
    remark = f"read as LIBSVM's format, with columns from {first} to the last in use, {points.shape[1] - 1}"
    names = [",".join(repr(each).removesuffix(".0") for each in row) for row in labels]
    return Found(matrix, "LIBSVM", (remark,), labels=names)
