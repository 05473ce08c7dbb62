"""Fast conversion of integers and sensor records to and from Gray code."""

import contextlib as _contextlib

from . import structured_light
from ._bits import decode_bits, encode_bits
from ._captures import flatten, read, read_batches, read_frames
from ._core import decode, encode
from ._core import version as __version__
from ._faults import Fault, FaultError
from ._layout import Layout
from ._planes import decode_planes
from ._reader import Reader
from ._records import Tracker, decode_records, encode_records
from ._sequence import sequence
from ._settings import active_backend, backends, set_backend, set_threads, threads
from ._writing import write

__all__ = [
    "Fault",
    "FaultError",
    "Layout",
    "Reader",
    "Tracker",
    "__version__",
    "active_backend",
    "backends",
    "decode",
    "decode_bits",
    "decode_planes",
    "decode_records",
    "encode",
    "encode_bits",
    "encode_records",
    "flatten",
    "read",
    "read_batches",
    "read_frames",
    "sequence",
    "set_backend",
    "set_threads",
    "structured_light",
    "threads",
    "write",
]

# Pickles then hold the public names, and outlive the private modules.
for _public in (Fault, FaultError, Layout, Reader, Tracker, decode, encode):
    with _contextlib.suppress(AttributeError):  # ufuncs before NumPy 2.2
        _public.__module__ = __name__
