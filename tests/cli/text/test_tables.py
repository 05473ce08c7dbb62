"""Tables put together from ordinary parts, whose right output is known by construction."""

import os
import random
from typing import NamedTuple

import pytest

SEPARATORS = [",", ", ", ";", "\t", "|", " ", "   "]
RADICES = {"dec": "{}", "hex": "{:02X}", "bin": "{:08b}"}
TITLES = [
    "Encoder log",
    "Test bench export",
    "# logger 2.1",
    "Started 2026-03-01",
    "Run 3",
    "Results",
]

# A name, a unit, and the cell of row i.
OTHER_COLUMNS = [
    ("n", "-", lambda rng, i: str(i)),
    ("time", "s", lambda rng, i: f"{i / 8:.3f}"),
    ("clock", "hms", lambda rng, i: f"12:30:{i:02}"),
    ("day", "date", lambda rng, i: f"2026-03-{i + 1:02}"),
    ("volts", "V", lambda rng, i: f"{rng.uniform(-5, 5):.2f}"),
    ("tag", "text", lambda rng, i: "raw:"),
    ("bus", "id", lambda rng, i: "can0"),
    ("channel", "id", lambda rng, i: f"ch{rng.randrange(4)}"),
    ("state", "text", lambda rng, i: rng.choice(["ok", "low", "moving", "idle"])),
]


class Table(NamedTuple):
    options: str
    coded: str
    plain: str


def random_table(rng):
    separator, radix = rng.choice(SEPARATORS), rng.choice(list(RADICES))
    others = rng.sample(OTHER_COLUMNS, rng.randint(0, 3))
    place = rng.randint(0, len(others))
    has_header = rng.random() < 0.5
    is_labelled = not has_header and rng.random() < 0.2

    def with_column(cells, cell):
        return [*cells[:place], cell, *cells[place:]]

    names = with_column([name for name, _, _ in others], "pos")
    head = [rng.choice(TITLES)] if rng.random() < 0.4 else []
    if has_header:
        head.append(separator.join(names))
        if rng.random() < 0.3:
            form = rng.choice(["{}", "[{}]"])
            units = with_column([unit for _, unit, _ in others], "counts")
            head.append(separator.join(map(form.format, units)))
    coded, plain = list(head), list(head)
    mark = rng.choice("=:")
    for i in range(rng.choice([1, 2, 3, 8])):
        value = rng.randrange(256)
        cells = [make(rng, i) for _, _, make in others]
        for lines, number in ((coded, value ^ value >> 1), (plain, value)):
            row = with_column(cells, RADICES[radix].format(number))
            if is_labelled:
                row = [name + mark + cell for name, cell in zip(names, row, strict=True)]
            lines.append(separator.join(row))
    column = "pos" if (has_header or is_labelled) and rng.random() < 0.5 else place + 1
    end = rng.choice(["\n", "\r\n"])
    options = f"decode --bits 8 --from {radix} --column {column}"
    return Table(options, end.join(coded) + end, end.join(plain) + end)


MESSAGES = ["boot ok", "temp: 20", "retry 2 of 3", "v=3.3,i=0.2", "", "WARN low supply; 11 V", "7"]


def random_log(rng):
    """Labelled fields in any order and number, among other lines."""
    separator, mark = rng.choice(SEPARATORS), rng.choice(["=", ":", ": ", " = "])
    stamp = rng.choice(["", "12:00:{:02}.123 -> ", "[{}.5] ", "I ({}) enc: ", "{},"])
    coded, plain = [], []
    for i in range(rng.choice([1, 2, 3, 8])):
        for message in rng.choices(MESSAGES, k=rng.choice([0, 0, 1, 3])):
            coded.append(message)
            plain.append(message)
        others = rng.sample([*OTHER_COLUMNS, ("xpos", "", lambda rng, i: "9")], rng.randint(0, 3))
        fields = [name + mark + make(rng, i) for name, _, make in others]
        fields.insert(rng.randint(0, len(fields)), f"pos{mark}{{}}")
        value = rng.randrange(256)
        for lines, number in ((coded, value ^ value >> 1), (plain, value)):
            lines.append(stamp.format(i) + separator.join(fields).format(number))
    return Table("decode --bits 8 --column pos", "\n".join(coded) + "\n", "\n".join(plain) + "\n")


def ragged_table(rng):
    """Rows without labels, of which some have more cells after the column."""
    separator, place = rng.choice(SEPARATORS), rng.randrange(3)
    coded, plain = [], []
    for i in range(rng.choice([2, 3, 8])):
        value = rng.randrange(256)
        others = rng.sample(OTHER_COLUMNS, rng.choice([0, 0, 1, 2]))
        more = [make(rng, i + 1) for _, _, make in others]  # 6,0 would be one number
        for lines, number in ((coded, value ^ value >> 1), (plain, value)):
            lines.append(separator.join([*[str(i)] * place, str(number), *more]))
    options = f"decode --bits 8 --from dec --column {place + 1}"
    return Table(options, "\n".join(coded) + "\n", "\n".join(plain) + "\n")


@pytest.mark.parametrize(
    ("make", "share_doubted"), [(random_table, 0.01), (random_log, 0), (ragged_table, 1)]
)
def test_random_tables_are_never_wrong_in_silence(program, make, share_doubted):
    rng = random.Random(1)
    count, doubted = int(os.environ.get("SIMDGRAY_TEST_TABLES", "400")), []
    for _ in range(count):
        table = make(rng)
        result = program.run(table.options, data=table.coded)
        if result.stderr:
            messages = result.stderr.splitlines()
            assert result.returncode == (0 if b"warning" in messages[-1] else 1), (table, result)
            assert all(message.startswith(b"simdgray: ") for message in messages)
            doubted.append((table, result.stderr))
        else:
            assert (result.returncode, result.stdout.decode()) == (0, table.plain), table
    assert len(doubted) <= count * share_doubted, doubted
