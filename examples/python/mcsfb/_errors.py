"""The exceptions and the warnings."""

from __future__ import annotations

import inspect
import warnings


class Error(ValueError):
    """Bad input. The message names the cause."""


class Cancelled(Error):
    """A `progress` callable returned False."""


class AccuracyWarning(RuntimeWarning):
    """A result falls short of what was asked, or may do so."""


class InputWarning(UserWarning):
    """A reader had to assume or leave out something, or an input is probably not what was meant."""


def warn(category: type[Warning], *messages: str) -> None:
    """Each warning names the first line outside the package."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, category, stacklevel=level)
