"""Loads an owner's Python model, and says where in it an exception was raised."""

import importlib
import runpy
import traceback
from pathlib import Path

from mabfws._blackbox import BlackBox
from mabfws._errors import InputError, ModelError


def model_error(error: BaseException) -> ModelError:
    place = _place_of(error)
    return ModelError(f"{place}{place and ': '}the model raised {type(error).__name__}: {error}")


def _place_of(error: BaseException) -> str:
    """The last line that ran in the model's own file, which is the first that is not ours or Python's loader."""
    ours = f"{Path(__file__).parent}/"
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith((ours, "<frozen"))]
    frames = [frame for frame in frames if frame.filename != importlib.__file__]
    return next((f"{f.filename}:{f.lineno}" for f in reversed(frames) if f.filename == frames[0].filename), "")


def load_model(name: str, again: bool = False) -> BlackBox:
    """The model that `module:attribute` or `file.py:attribute` names. This runs the owner's code, anew if `again`."""
    source, _, attribute = name.rpartition(":")
    if not source or not attribute:
        raise InputError(f"'{name}' names no model; write module:attribute or file.py:attribute")
    try:
        if source.endswith(".py"):
            names = runpy.run_path(source)
        else:
            names = runpy.run_module(source) if again else vars(importlib.import_module(source))
    except (Exception, SystemExit) as error:
        raise InputError(
            f"{_place_of(error) or source}: cannot load the model: {type(error).__name__}: {error}"
        ) from error
    model = names.get(attribute)
    if not isinstance(model, BlackBox):
        raise InputError(f"{source}: '{attribute}' is not a mabfws.BlackBox")
    return model
