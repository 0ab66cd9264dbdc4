"""What stands for `trackeval.utils`. Any other name is taken from the real TrackEval."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ._host import TrackEvalException, host_attribute

__all__ = ["TrackEvalException", "init_config"]


def init_config(
    config: dict[str, Any] | None, default_config: Mapping[str, Any], name: str | None = None
) -> dict[str, Any]:
    """Add the defaults to `config` itself, as TrackEval does, and print it under `name` if it says so."""
    config = {} if config is None else config
    for key, default in default_config.items():
        config.setdefault(key, default)
    if name and config["PRINT_CONFIG"]:
        print(f"\n{name} Config:", *(f"{key:20} : {value!s:30}" for key, value in config.items()), sep="\n")
    return config


def __getattr__(name: str) -> Any:
    return host_attribute("utils", name)
