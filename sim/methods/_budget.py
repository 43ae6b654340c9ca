"""How a study's runs are divided among its methods and their draws."""

from dataclasses import dataclass

_NAIVE_SHARE = 10


@dataclass(frozen=True)
class Sizes:
    """`budget`, where there is one, is the total of runs."""

    draws: int
    reps: int
    budget: int | None

    @property
    def runs(self) -> int:
        return self.budget or self.draws * self.reps

    @property
    def naive_runs(self) -> int:
        """The runs that an analysis spends on the naive interval: a tenth of all."""
        return max(self.runs // _NAIVE_SHARE, 2)

    def for_method(self, draws: int | None, reps: int | None, reserved: int) -> "Sizes":
        """A method's sizes, once `reserved` runs are taken from the budget. Its own `draws` or `reps` override it."""
        budget = self.budget - reserved if self.budget else None
        each = reps or self.reps
        shared = self.draws if budget is None else max(budget // each, 2)
        return Sizes(draws or shared, each, None if draws or reps else budget)
