"""A short, seeded run of the fuzzer. `scripts/fuzz` runs it for longer."""

import pytest
from fuzzing.run import fuzz
from fuzzing.seeds import TARGETS

INPUTS = 600


@pytest.mark.parametrize("target", TARGETS)
def test_a_damaged_file_is_read_or_refused(target, tmp_path):
    outcome = fuzz(target, tmp_path, inputs=INPUTS)
    assert (outcome.faults, outcome.inputs) == ([], INPUTS)
