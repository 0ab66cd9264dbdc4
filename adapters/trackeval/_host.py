"""The real TrackEval, which takes over whatever is not computed here."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from .._messages import InputError, MissingExtraError
from .._run.host_metrics import import_trackeval

_PACKAGES = {"cv2": "opencv-python", "skimage": "scikit-image", "PIL": "pillow"}


class TrackEvalException(InputError):
    """Files or settings that cannot be evaluated. It stands for TrackEval's exception of this name too."""


@contextlib.contextmanager
def our_exceptions(trackeval: Any) -> Iterator[None]:
    """So that one `except` serves, whoever has done the work."""
    try:
        yield
    except trackeval.utils.TrackEvalException as error:
        raise TrackEvalException(str(error)) from error
    except ModuleNotFoundError as error:  # it imports some only once a sequence is scored
        raise missing_module("TrackEval", (error.name or "").partition(".")[0]) from error


def missing_module(purpose: str, module: str) -> MissingExtraError:
    package = _PACKAGES.get(module, module)
    return MissingExtraError(f"{purpose} needs {package}: pip install {package}")


def host_attribute(module: str, name: str) -> Any:
    """A name that one of our modules lacks, from TrackEval's module of that name."""
    path = ".".join(filter(None, ("trackeval", module, name)))
    if name.startswith("__"):  # tools probe modules for these
        raise AttributeError(path)
    try:
        trackeval = import_trackeval(f"{path} is not built in, and")
    except MissingExtraError as error:
        raise AttributeError(str(error)) from None
    return getattr(getattr(trackeval, module) if module else trackeval, name)


class HostClass:
    """Stands for one of TrackEval's classes. Run scripts name these without using them, which costs nothing.

    Calling it, subclassing it or asking it for anything but its name reaches the real class.
    """

    def __init__(self, module: str, name: str) -> None:
        self._module, self.__name__ = module, name

    def get_name(self) -> str:
        return self.__name__

    def _trackeval(self) -> Any:
        return import_trackeval(f"{self.__name__} is not built in, and")

    def _real(self) -> Any:
        return getattr(getattr(self._trackeval(), self._module), self.__name__)

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        with our_exceptions(self._trackeval()):
            return self._real()(*arguments, **keywords)

    def __mro_entries__(self, bases: tuple[Any, ...]) -> tuple[type]:
        return (self._real(),)

    def __instancecheck__(self, instance: object) -> bool:
        return any(kind.__name__ == self.__name__ for kind in type(instance).__mro__)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__") or name == "_module":
            raise AttributeError(name)
        return getattr(self._real(), name)
