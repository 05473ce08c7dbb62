"""The settings of the whole process."""

import operator

from . import _core


def backends() -> dict[str, bool]:
    """The backends compiled in, slowest first, and whether this CPU runs each."""
    return _core.backends()


def active_backend() -> str:
    """The name of the backend in use."""
    return _core.active_backend()


def set_backend(name: str | None = None, /) -> None:
    """Switch the process to this backend, or to the best."""
    _core.set_backend(name)


def threads() -> int:
    """The most threads that one call may use."""
    return _core.threads()


def set_threads(count: int, /) -> None:
    """Let large calls use this many threads; 0 means one per CPU."""
    _core.set_threads(operator.index(count))
