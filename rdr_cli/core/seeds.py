"""Random streams from keys."""

import hashlib
import json
from typing import Any

import numpy as np


def stream(*key: Any) -> np.random.Generator:
    """A generator seeded by a 256-bit hash of `key`, so that scheduling cannot change it."""
    digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).digest()
    return np.random.Generator(np.random.PCG64(int.from_bytes(digest, "big")))
