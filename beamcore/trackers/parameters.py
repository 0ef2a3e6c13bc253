"""A tracker's own parameters, which its class declares with `param`.

A tracker is no `param.Parameterized`: it is copied at every checkpoint and read in every slot, and
plain attributes do both much faster.
"""

from copy import copy
from inspect import getattr_static
from typing import Any

import param


class _Default:
    """Stands in a class for a parameter. A value that is set on the object hides it."""

    def __init__(self, parameter: Any) -> None:
        self.parameter = parameter

    def __get__(self, tracker: object, kind: type | None = None) -> Any:
        return self.parameter.default


def make_readable(kind: type) -> None:
    """Let a plain class read its parameters, as only a `Parameterized` can by itself."""
    if issubclass(kind, param.Parameterized):
        raise TypeError("a tracker's parameters need no param.Parameterized. Leave that base out")
    for name in dir(kind):
        if isinstance(member := getattr_static(kind, name), param.Parameter):
            setattr(kind, name, _Default(member))


def parameters_of(kind: type) -> dict[str, Any]:
    """The public parameters, in the order of declaration. A subclass may give another default."""
    found: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        for name, member in vars(base).items():
            if isinstance(member, _Default | param.Parameter):
                found[name] = getattr(member, "parameter", member)
            elif name in found and hasattr(member, "__get__"):  # a property has replaced it
                del found[name]
            elif name in found:
                found[name] = copy(found[name])
                found[name].default = member
    return {
        name: parameter
        for name, parameter in found.items()
        if not (name.startswith("_") or parameter.constant)
    }
