"""Fixtures for the Python package."""

import pytest

import simdgray


@pytest.fixture(params=[name for name, can_run in simdgray.backends().items() if can_run])
def backend(request):
    """Each backend that this CPU can run. The summary of scripts/test names the others."""
    simdgray.set_backend(request.param)
    yield request.param
    simdgray.set_backend()
