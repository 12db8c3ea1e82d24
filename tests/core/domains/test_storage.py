import copy
import json
import random

import numpy as np
import pytest

from waveext_core import InputError
from waveext_core._domains import Region, domain_from_dict
from waveext_core._domains.gallery import GALLERY

# Links and saved fits hold descriptions like this one, so it must stay readable.
FROZEN = {
    "type": "combination",
    "steps": [
        {"type": "box", "bounds": [[0, 4], [0, 1]]},
        {"type": "disk", "center": [0.5, 0.5], "radius": 0.25},
        "-",
        {"type": "polygon", "parts": [[[[5, 0], [6, 0], [5, 1]]], [[[7, 0], [8, 0], [7, 1]]]]},
        "|",
        {"type": "raster", "shape": [2, 1], "bits": "eJxrAAAAgQCB", "bounds": [[9, 11], [0, 1]]},
        "|",
        {"type": "region", "condition": "y <= 0.75", "bounds": [[0, 11], [0, 1]]},
        "&",
    ],
}


def test_the_frozen_description():
    domain = domain_from_dict(FROZEN)
    assert domain.contains([2, 5.2, 7.2, 9.5], 0.5).all()
    assert not domain.contains([0.5, 5.9, 10.5, 2], [0.5, 0.5, 0.5, 0.9]).any()
    assert domain.to_dict() == FROZEN


@pytest.mark.parametrize("name", GALLERY)
def test_round_trip_through_json(name):
    domain = GALLERY[name]
    restored = domain_from_dict(json.loads(json.dumps(domain.to_dict())))
    points = np.random.default_rng(0).random((domain.ndim, 2000))
    assert repr(restored) == repr(domain)
    assert np.array_equal(restored.contains(*points), domain.contains(*points))


def test_a_python_function_cannot_be_stored():
    with pytest.raises(TypeError, match="as text"):
        (GALLERY["interval"] | Region(lambda x: x < 1, (0, 2))).to_dict()


def test_limits():
    nested = []
    for _ in range(100_000):
        nested = [nested]
    with pytest.raises(InputError, match="nested"):
        domain_from_dict({"type": "box", "bounds": nested})
    with pytest.raises(InputError, match="more than 50 items"):
        domain_from_dict(FROZEN, max_items=50)
    with pytest.raises(InputError, match="cells"):
        domain_from_dict(FROZEN["steps"][5] | {"shape": [10**6, 10**6]})


def test_damaged_descriptions_raise_only_input_error():
    rng = random.Random(0)
    junk = [None, True, "", "|", "disk", "é", -1, 0, 3, 1e308, 10**400, float("nan")]
    junk += [[], [[]], [[[]]], {}, [1, 2], {"type": []}, {"shape": 1}, FROZEN]
    refused = 0
    for _ in range(2000):
        node = description = copy.deepcopy(FROZEN)
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not isinstance(node[key], dict | list) or rng.random() < 0.2:
                break
            node = node[key]
        if rng.random() < 0.2:
            del node[key]
        else:
            node[key] = rng.choice(junk)
        try:
            assert domain_from_dict(description).contains(0.1, 0.1).dtype == bool
        except InputError:
            refused += 1
    assert refused > 1500
