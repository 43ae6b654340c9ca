"""What the functions of macrorep return."""

import os
from functools import cached_property
from typing import Any

from macrorep._shadow import own_modules


class Result:
    """What a study, a sweep or a fit has stored. A partial study shows its finished macroreplications.

    Printing it gives the command's text, and a notebook shows it as tables. `Result(folder)` is `load(folder)`.

    Example:
        >>> result = macrorep.load("outputs/clinic-1a2b3c4d5e")  # doctest: +SKIP
        >>> for row in result.results:  # doctest: +SKIP
        ...     print(row["output"], row["lower"], row["upper"])
    """

    @own_modules()
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        from pipeline.store.folder import Folder
        from pipeline.stored import Stored

        self._stored = Stored(Folder.at(folder))

    @classmethod
    def _of(cls, stored: Any) -> "Result":
        result = cls.__new__(cls)
        result._stored = stored
        return result

    @property
    def folder(self) -> str:
        """The folder's path or address."""
        return self._stored.folder

    @property
    def summary(self) -> dict[str, Any]:
        """The content of summary.json."""
        with own_modules():
            return self._stored.summary

    @property
    def results(self) -> list[dict[str, Any]]:
        """A dict for each method and output; for a fit, one for each candidate family."""
        with own_modules():
            return self._stored.results

    @property
    def warnings(self) -> list[str]:
        """A sentence for everything that puts the answer in doubt."""
        with own_modules():
            from pipeline.presentation import text

            return text.warnings(self.summary)

    @property
    def estimates(self) -> Any:
        """An Arrow table with a row for each macroreplication, method and output."""
        with own_modules():
            return self._stored.estimates

    @property
    def runs(self) -> Any:
        """An Arrow table of every stored response, in the order of its keys. All are read into memory."""
        with own_modules():
            return self._stored.runs

    @cached_property
    def jobs(self) -> list["Result"]:
        """The results of a sweep's jobs. Any other result has none."""
        with own_modules():
            return [Result._of(job) for job in self._stored.jobs]

    def __repr__(self) -> str:
        with own_modules():
            from pipeline.presentation import text

            return text.render(self.summary, self.folder)

    def _repr_html_(self) -> str:
        with own_modules():
            from pipeline.presentation import notebook

            return notebook.html(self.summary, self.folder)
