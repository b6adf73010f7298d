"""Any bytes give a matrix or a clear error. RDR_FUZZ=100 runs a hundred times as many."""

import gzip
import os
import random
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy
from saved_files import CSV, MATRIX, SAVED, hdf5, matlab_73, saved, tar, workbook

from rdr_cli import InputError
from rdr_cli.readers.labels import as_labels
from rdr_cli.readers.matrix import as_matrix, parse
from rdr_cli.readers.source import Source

SCALE = int(os.environ.get("RDR_FUZZ", "1"))
SPARSE = scipy.sparse.csc_array(MATRIX)
PIECES = [*(bytes([byte]) for byte in b'0123456789,.;-eD \t\n"|#%:aij_\0\xff'), b"9" * 12, b"True", b"id"]
TEXTS = [
    *(path.read_bytes() for path in sorted(SAVED.glob("*")) if path.suffix in (".csv", ".txt", ".mtx")),
    *(saved(partial(scipy.io.mmwrite, a=matrix)) for matrix in (MATRIX, MATRIX @ MATRIX.T)),
    b",0,1\n0,1.5,2\n1,3,4\n",
    b",u,u,v\n,1,2,1\nrun,,,\n0,1.5,2,3\n1,3,4,5\n",
    b"a,kind,b\n1.5,low,2\n3,high,4\n",
    b"+1 1:0.5 3:-1\n-1 qid:2 2:0.25 4:1 # c\n",
    b"3 2\nthe 0.1 0.2\n, 0.3 0.4\n# 0.5 0.6\n",
    b"the 0.1 0.2\n. 0.3 0.4\nof 0.5 0.6\n",
    b"",
]
PACKED = [
    saved(partial(np.save, arr=MATRIX)),
    saved(partial(np.savez, A=MATRIX, b=MATRIX)),
    saved(partial(scipy.sparse.save_npz, matrix=SPARSE, compressed=False)),
    gzip.compress(CSV.encode(), mtime=0),
    tar({"a.csv": CSV.encode()})[:1024],
]
APART = [
    b"MATLAB".ljust(116) + saved(partial(scipy.io.savemat, mdict={"s": {"A": SPARSE}, "b": MATRIX}))[116:],
    (SAVED / "octave_v4.mat").read_bytes(),
    hdf5(A=MATRIX),
    matlab_73(A=SPARSE),
    matlab_73(c=[MATRIX, "words"]),
    (SAVED / "netcdf.nc").read_bytes(),
    gzip.decompress((SAVED / "pandas.h5.gz").read_bytes()),
    workbook(A=MATRIX),
]


def damage(data, rng, keep_length):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 4, 12])):
        place = rng.randrange(len(data) + 1)
        piece = rng.randbytes(1) if keep_length else rng.choice([*PIECES, b""])
        data[place : place + (1 if keep_length else rng.choice([0, 0, 1, 3]))] = piece
    return data[: rng.randrange(len(data) + 1)] if rng.random() < 0.1 else data


@pytest.mark.parametrize(
    ("seeds", "cases"), [(TEXTS, 2000), (PACKED, 500), (APART, 20)], ids=["text", "packed", "apart"]
)
def test_damaged_files(seeds, cases):
    rng, read = random.Random(0), 0
    for _ in range(cases * SCALE):
        data = damage(rng.choice(seeds), rng, seeds is not TEXTS)
        name = rng.choice(
            [None] * 4 + [rng.choice(["A", "S", "I", "D", "P", "R", "V1", "c{1}", "mixed"])] + ["A"]
        )
        margins = [rng.choice([None, None, None, True, False]) for _ in range(2) if seeds is TEXTS]
        if margins and rng.random() < 0.1:
            margins[0] = rng.choice([1, 2, 3])
        column = rng.choice([1, 2, -1, 9, "a", "kind", "V1"])
        columns = rng.choice([{}, {}, {}, {"column": column}, {"without": (column,)}])
        interpret = rng.choice([as_matrix] * 4 + [as_labels])
        try:
            content = parse(data, Source(Path("m.dat"), name, *margins, **columns), interpret).content
        except InputError as error:
            assert str(error).startswith("m.dat") and len(str(error)) < 2000
        else:
            read += 1
            if interpret is as_matrix:
                assert content.ndim == 2 and 0 not in content.shape and content.dtype == float
                assert np.isfinite(content if isinstance(content, np.ndarray) else content.data).all()
            else:
                assert content and all(content)
    assert 0 < read < cases * SCALE
