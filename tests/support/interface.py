"""The public interface as plain data, in the form of tests/released/interface.json."""

import dataclasses
import importlib
import inspect


def parameters(function):
    """[name, kind, default] for each; the default is None where the argument is required."""
    return [
        [name, parameter.kind.name, None if parameter.default is parameter.empty else repr(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
        if not name.startswith("_")
    ]


def described(thing):
    if inspect.isfunction(thing):
        return {"parameters": parameters(thing)}
    if not inspect.isclass(thing) or issubclass(thing, BaseException):
        return {}
    fields = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    members = {
        name: parameters(member) if callable(member := getattr(thing, name, None)) else None
        for name in sorted({*dir(thing), *fields})
        if not name.startswith("_")
    }
    return {"parameters": parameters(thing), "members": members}


def module_interface(name):
    module = importlib.import_module(name)
    return {public: described(getattr(module, public)) for public in module.__all__}
