"""Read data the way a user's would be read: from a real file."""

import pytest

from pipeline.readers import ReadOptions, read_sample
from sim.errors import BadInput


@pytest.fixture
def read(tmp_path):
    """Read a source; text and bytes are first saved to data.csv."""

    def read(source, **keys):
        if isinstance(source, str | bytes):
            path = tmp_path / "data.csv"
            path.write_bytes(source.encode() if isinstance(source, str) else source)
            source = path
        return read_sample(source, ReadOptions(**keys))

    return read


@pytest.fixture
def refusal(read):
    """The one-line message with which a source is refused."""

    def refusal(source, **keys):
        with pytest.raises(BadInput) as caught:
            read(source, **keys)
        assert "\n" not in str(caught.value)
        return str(caught.value)

    return refusal
