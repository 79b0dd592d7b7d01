"""What a method is: a function `solve(instance, run, parameter=default, ...)`.

It hands designs to `run.report`, or returns one. Its further arguments are its parameters, validated
by their annotations. A built-in method's file may also define

- `VERSION`, raised whenever its results change, so that stored results count as stale;
- `SOUND_SINCE`, the first version that is not known to have claimed a false proof or bound;
- `require()`, which raises `InputError` if an optional dependency is missing.
"""

import inspect
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import ConfigDict, PydanticUserError, create_model

from cellmodels.core.errors import InputError, unknown
from cellmodels.core.model import find_model
from cellmodels.core.registry import MethodFolder, import_object
from cellmodels.core.schema import Schema, parse


class _Open(Schema):
    """The parameters of a function with `**options`."""

    model_config = ConfigDict(extra="allow")


@dataclass(frozen=True)
class Method:
    function: Callable[..., Any]
    identity: str = ""
    """What journals know a built-in model's own method by."""

    @property
    def built_in(self) -> bool:
        return self.function.__module__.startswith("cellmodels.")

    @property
    def version(self) -> int:
        return getattr(sys.modules.get(self.function.__module__), "VERSION", 1) if self.built_in else 0

    @property
    def sound_since(self) -> int:
        return getattr(sys.modules.get(self.function.__module__), "SOUND_SINCE", 1) if self.built_in else 0

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").partition("\n")[0]

    @property
    def schema(self) -> type[Schema]:
        return _schema(self.function)

    def takes(self, parameter: str) -> bool:
        return issubclass(self.schema, _Open) or parameter in self.schema.model_fields

    def parameters(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """All parameters: those given, validated, and the defaults."""
        return dict(parse(self.schema, dict(given), "params"))

    def require(self) -> None:
        """Raise `InputError` if the method cannot run on this installation."""
        if self.built_in and (check := getattr(sys.modules[self.function.__module__], "require", None)):
            check()


def find_method(model: str, name: str | Callable[..., Any]) -> Method:
    """One of the model's methods, or a user's `module.function`, or the function itself."""
    methods = find_model(model).methods
    if callable(name):
        return Method(name)
    if name in methods:
        return Method(methods[name], methods.identity(name) if isinstance(methods, MethodFolder) else "")
    if "." not in name:
        raise InputError(unknown(f"{model} method", name, methods))
    function = import_object(name)
    if not callable(function):
        raise InputError(f"{name} is a {type(function).__name__}, not a function")
    return Method(function)


@cache
def _schema(function: Callable[..., Any]) -> type[Schema]:
    name = getattr(function, "__name__", repr(function))
    try:
        arguments = list(inspect.signature(function, eval_str=True).parameters.values())
    except NameError:  # an annotation that exists for type checkers only
        arguments = [
            argument.replace(annotation=Any) for argument in inspect.signature(function).parameters.values()
        ]
    if len(arguments) < 2:
        raise InputError(f"the method {name} must take (instance, run), then its parameters")
    fields: dict[str, Any] = {
        argument.name: (
            Any if argument.annotation is argument.empty else argument.annotation,
            ... if argument.default is argument.empty else argument.default,
        )
        for argument in arguments[2:]
        if argument.kind not in (argument.VAR_KEYWORD, argument.VAR_POSITIONAL)
    }
    base = _Open if arguments[-1].kind is arguments[-1].VAR_KEYWORD else Schema
    try:
        return create_model("Parameters", __base__=base, **fields)
    except (PydanticUserError, NameError) as error:
        cause = str(error).partition("\n")[0]
        raise InputError(f"the method {name} has a parameter that no config can hold: {cause}") from error
