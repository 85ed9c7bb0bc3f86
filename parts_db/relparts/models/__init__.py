"""The failure-rate models, a module for each family. A module is imported when one of its models is first used."""

from functools import cache
from importlib import import_module

from relparts.models.declaration import Model


@cache
def load_model(name: str) -> Model:
    """The model that a class names, such as "diodes.rectifier": RECTIFIER in diodes.py."""
    module, _, attribute = name.partition(".")
    model: Model = getattr(import_module(f"{__name__}.{module}"), attribute.upper())
    return model
