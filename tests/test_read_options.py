"""Each reading option is on every surface."""

import re

import laros
import pytest


@pytest.fixture(scope="module")
def names():
    """The fields of `ReadOptions`, which the refusal of an unknown one lists."""
    with pytest.raises(ValueError, match="expected one of") as refusal:
        laros.read("any.csv", unknown=1)
    names = re.findall(r"`(\w+)`", str(refusal.value).partition("expected one of")[2])
    assert {"transpose", "modality"} < set(names)
    return names


@pytest.mark.parametrize("command", ["extract", "solve", "apply", "report"])
def test_each_option_is_a_flag(command, names, laros_cli):
    flags = re.findall(r"^ +--([a-z-]+)", laros_cli(command, "--help").stdout, re.MULTILINE)
    assert set(names) <= {flag.replace("-", "_") for flag in flags}


def test_each_option_is_in_the_help_of_read(names):
    assert set(names) <= set(re.findall(r"`(\w+)`", laros.read.__doc__))
