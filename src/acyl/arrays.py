"""Short names for array types, and record layouts."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Floats32 = NDArray[np.float32]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Records = NDArray[Any]
Record = Any


def layout(**fields: str | tuple[str, int]) -> np.dtype[Any]:
    """A record type that kernels can use. A field is a NumPy type code, or a code and a length."""
    return np.dtype(list(fields.items()), align=True)
