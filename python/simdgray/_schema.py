"""A schema as its text, or as a path to that."""

import codecs
import os
from typing import TypeAlias

Schema: TypeAlias = str | os.PathLike[str]


def text_of(schema: Schema) -> str:
    """A file is UTF-16 if it begins with that mark. Only comments can hold more than ASCII."""
    if isinstance(schema, str):
        return schema
    with open(os.fspath(schema), "rb") as file:
        data = file.read()
    is_wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = data.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    if "\0" in text:
        raise ValueError(f"{os.fspath(schema)} is not the text of a schema; save it as UTF-8")
    return text
