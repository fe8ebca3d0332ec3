import numpy as np
import pytest

from polystrain.io.textures.digits import parse_columns


@pytest.mark.parametrize("form", ["{:.0f}", "{:.5f}", "{:12.8f}", "{:+.3f}", "{:.6e}", "{!r}"])
def test_values_are_those_of_float_to_the_last_bit(form):
    generator = np.random.default_rng(0)
    values = generator.normal(size=(500, 3)) * 10.0 ** generator.integers(-3, 5, (500, 3))
    words = [[form.format(value) for value in row] for row in values.tolist()]
    text = "\r\n".join("\t".join(row) for row in words).encode()
    expected = [[float(row[column]) for row in words] for column in (2, 0)]
    assert parse_columns(text, 3, [2, 0]).tolist() == expected


@pytest.mark.parametrize(
    "row", ["1 2 3", "1", "1-2 3", "1.2.3 4", ". 1", "- 1", "nan 1", "1e999 1", "1_0 1", "1\0 2"]
)
def test_anything_irregular_is_left_to_the_slow_reader(row):
    assert parse_columns(f"1 2\n{row}\n3 4\n".encode(), 2, [0, 1]) is None


def test_words_cannot_slip_into_the_next_row():
    assert parse_columns(b"1 2 3\n4\n5 6\n", 2, [0]) is None
