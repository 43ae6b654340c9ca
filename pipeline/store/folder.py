"""A folder on a disk or in an object store, whose files appear whole or not at all."""

import errno
import hashlib
import json
import os
import posixpath
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

import pyarrow as pa
from pyarrow import fs

from sim.errors import BadInput, Stopped

STAGING = "_staging"


def checksum(content: bytes | pa.Buffer) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@lru_cache(maxsize=8)
def _filesystem(uri: str | None) -> fs.FileSystem:
    return fs.FileSystem.from_uri(uri)[0] if uri else fs.LocalFileSystem()


def _bucket_uri(address: str) -> str:
    """The bucket's address, with the endpoint in it so that workers reach the one that the driver does."""
    parts = urlsplit(address, allow_fragments=False)
    query = dict(parse_qsl(parts.query))
    endpoint = os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL")
    if endpoint and "endpoint_override" not in query:
        query |= {"endpoint_override": urlsplit(endpoint).netloc, "scheme": urlsplit(endpoint).scheme}
    if region := os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION"):
        query.setdefault("region", region)
    return f"s3://{parts.netloc}?{urlencode(query)}"


@dataclass(frozen=True)
class Folder:
    """`bucket` is None for a folder on a disk."""

    path: str
    bucket: str | None = None

    @classmethod
    def at(cls, address: str | os.PathLike[str]) -> "Folder":
        address = os.fspath(address)
        if "://" not in address:
            return cls(str(Path(address).expanduser().resolve()))
        parts = urlsplit(address, allow_fragments=False)
        if parts.scheme != "s3" or not parts.hostname:
            raise BadInput(f"cannot use the address {address}; give a folder or s3://bucket/prefix")
        folder = cls(f"{parts.hostname}{parts.path}".rstrip("/"), _bucket_uri(address))
        try:
            _filesystem(folder.bucket)
        except (OSError, ValueError) as error:
            raise BadInput(f"cannot open {folder}: {error}; check the address and the credentials") from None
        return folder

    def __str__(self) -> str:
        return f"s3://{self.path}" if self.bucket else self.path

    def __truediv__(self, name: str) -> "Folder":
        normal = posixpath.normpath if self.bucket else os.path.normpath
        return Folder(normal(f"{self.path}/{name}"), self.bucket)

    @property
    def filesystem(self) -> fs.FileSystem:
        return _filesystem(self.bucket)

    @contextmanager
    def _doing(self, action: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                raise Stopped(
                    f"the disk that holds {self} is full ({os.strerror(error.errno)}); free some space"
                ) from None
            raise Stopped(f"cannot {action} in {self}: {error}") from None

    def read(self, name: str) -> bytes | None:
        """A file's content, or None if it is not there."""
        with self._doing(f"read {name}"):
            try:
                with self.filesystem.open_input_file(f"{self.path}/{name}") as file:
                    return file.read()
            except OSError as error:
                # NFS has its own error for a file that is removed while it is read.
                if isinstance(error, FileNotFoundError | NotADirectoryError) or error.errno == errno.ESTALE:
                    return None
                raise

    def write(self, name: str, content: bytes | pa.Buffer, durable: bool = False) -> None:
        """A `durable` file has reached the disk on return, so that it outlasts a power cut."""
        with self._doing(f"write {name}"):
            if self.bucket:
                with self.filesystem.open_output_stream(f"{self.path}/{name}", compression=None) as stream:
                    stream.write(content)
                return
            target, staged = Path(self.path, name), Path(self.path, STAGING, uuid.uuid4().hex)
            target.parent.mkdir(parents=True, exist_ok=True)
            staged.parent.mkdir(exist_ok=True)
            try:
                with staged.open("wb") as file:
                    file.write(content)
                    if durable:
                        file.flush()
                        os.fsync(file.fileno())
                staged.replace(target)
            finally:
                staged.unlink(missing_ok=True)

    def touch(self, name: str) -> None:
        """Write an empty file."""
        if self.bucket:
            return self.write(name, b"")
        try:
            Path(self.path).mkdir(parents=True, exist_ok=True)
            Path(self.path, name).touch()
        except OSError as error:
            raise Stopped(f"cannot write in {self}: {error.strerror}; mend that, or give another out") from None

    def check_writing(self) -> None:
        name = f"{STAGING}/{uuid.uuid4().hex}"
        self.write(name, b"\n")
        self.remove(name)

    def has(self, name: str) -> bool:
        with self._doing(f"find {name}"):
            return self.filesystem.get_file_info(f"{self.path}/{name}").is_file

    def read_json(self, name: str) -> Any:
        content = self.read(name)
        try:
            return None if content is None else json.loads(content)
        except ValueError:
            raise BadInput(f"{self}/{name} is damaged; restore it from a copy, or use another folder") from None

    def write_json(self, name: str, value: Any) -> None:
        self.write(name, json.dumps(value, indent=2, allow_nan=False).encode() + b"\n")

    def files(self, subfolder: str = "") -> list[fs.FileInfo]:
        with self._doing("list the files"):
            return self.filesystem.get_file_info(fs.FileSelector((self / subfolder).path, allow_not_found=True))

    def names(self, subfolder: str = "") -> list[str]:
        return sorted(info.base_name for info in self.files(subfolder))

    def last_written(self, subfolder: str) -> datetime | None:
        """When the newest file of `subfolder` was written."""
        return max((info.mtime for info in self.files(subfolder) if info.mtime), default=None)

    def remove(self, name: str) -> None:
        with self._doing(f"remove {name}"), suppress(FileNotFoundError):
            self.filesystem.delete_file(f"{self.path}/{name}")
