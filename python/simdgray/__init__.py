"""Fast conversion of integers and sensor records to and from Gray code."""

import contextlib as _contextlib

from ._core import active_backend, backends, decode, encode, set_backend, set_threads, threads
from ._core import version as __version__
from ._layout import Layout
from ._records import Fault, FaultWarning, Tracker, decode_records, encode_records
from ._sequence import sequence

__all__ = [
    "Fault",
    "FaultWarning",
    "Layout",
    "Tracker",
    "__version__",
    "active_backend",
    "backends",
    "decode",
    "decode_records",
    "encode",
    "encode_records",
    "sequence",
    "set_backend",
    "set_threads",
    "threads",
]

# Pickles then hold the public names, and outlive the private modules.
for _public in (Fault, FaultWarning, Layout, Tracker, decode, encode):
    with _contextlib.suppress(AttributeError):  # ufuncs before NumPy 2.2
        _public.__module__ = __name__
