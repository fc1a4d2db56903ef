"""Array types shared by all modules."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
