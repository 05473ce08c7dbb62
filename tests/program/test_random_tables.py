"""Tables put together from ordinary parts, whose right output is known by construction."""

import os
import random
from typing import NamedTuple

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


def test_random_tables_are_never_wrong_in_silence(program):
    rng = random.Random(1)
    count, doubted = int(os.environ.get("SIMDGRAY_TEST_TABLES", "400")), []
    for _ in range(count):
        table = random_table(rng)
        result = program.run(table.options, data=table.coded)
        if result.stderr:
            doubted.append((table, result.stderr))
        else:
            assert (result.returncode, result.stdout.decode()) == (0, table.plain), table
    assert len(doubted) <= count // 100, doubted
