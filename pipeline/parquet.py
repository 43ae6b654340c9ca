"""The one way to open Parquet that is in memory."""

import pyarrow as pa
import pyarrow.parquet as pq


def parquet_file(content: bytes) -> pq.ParquetFile:
    """`content`, copied to memory that Arrow owns.

    An Arrow thread may be the last to hold the buffer. To free one of Python's it needs the interpreter, and if that
    is shutting down the process aborts.
    """
    sink = pa.BufferOutputStream()
    sink.write(content)
    return pq.ParquetFile(pa.BufferReader(sink.getvalue()), pre_buffer=False)
