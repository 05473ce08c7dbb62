"""A schema as its text, or as a path to that."""

import os
from pathlib import Path
from typing import TypeAlias

from . import _core
from ._arguments import as_contiguous

Schema: TypeAlias = str | os.PathLike[str]


def text_of(schema: Schema) -> str:
    """A file is decoded as the program decodes it."""
    if not isinstance(schema, os.PathLike):
        return schema
    data = Path(schema).read_bytes()
    codec, mark = _core.text_codec(as_contiguous(data))
    if codec is None or "\0" in (text := data[mark:].decode(codec, "replace")):
        raise ValueError(f"{os.fspath(schema)} is not the text of a schema")
    return text
