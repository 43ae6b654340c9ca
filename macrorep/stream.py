"""What a model is given for each input."""

from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class Stream(Protocol):
    """The values of one input in one run. A model gets a mapping of these by name, and never makes one.

    Example:
        >>> def simulate(inputs: Mapping[str, macrorep.Stream], rng: np.random.Generator) -> float:  # doctest: +SKIP
        ...     return inputs["setup"].next() + inputs["service"].draw(20).sum()
    """

    def next(self) -> Any:
        """One value."""

    def draw(self, size: int) -> Any:
        """A new NumPy array of `size` values."""
