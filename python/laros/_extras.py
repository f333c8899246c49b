"""Other packages, none of which is imported until it is used."""

import importlib
import sys
from typing import Any

_DISTRIBUTIONS = {"sklearn": "scikit-learn"}


def require(module: str) -> Any:
    """Imports `module`, or says what to install."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise
        name = _DISTRIBUTIONS.get(package, package)
        message = f"this part of laros needs {name}: pip install {name}"
        raise ModuleNotFoundError(message, name=package) from None


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether `value` is of a class of `module`, which it cannot be unless that is imported."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
