"""Fixtures for the Python package."""

import pytest

import simdgray


@pytest.fixture(params=simdgray.backends())
def backend(request):
    if not simdgray.backends()[request.param]:
        pytest.skip(f"this CPU cannot run {request.param}")
    simdgray.set_backend(request.param)
    yield request.param
    simdgray.set_backend()
