import json
import math
from dataclasses import dataclass, field
from datetime import date

import numpy as np
import pytest

from silwatch.serialise import INTERNAL, to_json, to_plain


@dataclass
class Result:
    value: object
    hidden: object = field(default=object, metadata=INTERNAL)


@pytest.mark.parametrize(
    ("value", "plain"),
    [
        ((1, 2.5, "å", None), [1, 2.5, "å", None]),
        ('λ \U0001f527 \u2028 "', 'λ \U0001f527 \u2028 "'),
        (["\udcff", 2**70], ["\udcff", 2**70]),
        ((np.float64(0.1), 1e-7, 5e-324), [0.1, 1e-7, 5e-324]),
        ([math.nan, math.inf], [None, None]),
        (np.array([1.0, np.nan]), [1.0, None]),
        ({date(2024, 2, 29): Result(np.int64(3))}, {"2024-02-29": {"value": 3}}),
    ],
)
def test_text_and_plain_values_agree(value, plain):
    text = to_json(Result(value))
    assert text.isascii()
    assert json.loads(text) == to_plain(Result(value)) == {"value": plain}
