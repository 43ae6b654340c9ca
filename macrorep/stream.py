"""What a model is given for each input."""

from typing import Any, Protocol, runtime_checkable


@runtime_checkable
class Stream(Protocol):
    """The values of one input in one run. A model gets a mapping of these by name, and never makes one.

    A copy of a stream shares its sequence, so the two never repeat each other's values.

    Example:
        >>> def simulate(inputs: Mapping[str, macrorep.Stream], rng: np.random.Generator) -> float:  # doctest: +SKIP
        ...     return inputs["setup"].next() + inputs["service"].draw(20).sum()
    """

    def next(self) -> Any:
        """One value."""

    def draw(self, size: int) -> Any:
        """A new NumPy array of `size` values."""

    def sample(self, size: int | tuple[int, ...] | None = None) -> Any:
        """One value, or an array of the shape `size`, as sim-tools' distributions give. Counts are ints."""

    @property
    def mean(self) -> Any:
        """The mean of the distribution that was drawn for this run."""

    @property
    def family(self) -> str:
        """The family of that distribution, which may differ from run to run."""

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters of that distribution, by name."""

    def ciw(self) -> Any:
        """This stream as a Ciw distribution, for arrivals, services, batches or reneging."""
