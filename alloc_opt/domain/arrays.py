"""The types of arrays.

The formulas take an `Array` for each quantity. To build a Pyomo model, they are given arrays of its expressions.
"""

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]
Numbers = Array | float
AnyNumbers = TypeVar("AnyNumbers", Array, float, Numbers)
