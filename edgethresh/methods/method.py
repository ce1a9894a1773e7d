"""A method's one declaration."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, Literal

from edgethresh.settings.setting import Setting


@dataclass(frozen=True)
class Method:
    name: str
    family: Literal["auto", "global", "local"]
    code: str
    """`module:function` under `edgethresh.methods`. Only named, so that declarations load no Numba."""
    summary: str
    """What it computes, in a line."""
    use: str
    """When to choose it, in a line."""
    parameters: tuple[Setting, ...] = ()
    aliases: tuple[str, ...] = ()

    @cached_property
    def function(self) -> Callable[..., Any]:
        """Global: `(counts, **parameters) -> Cut | None`. Otherwise: `(job, **parameters)`."""
        return resolve_name(f"edgethresh.methods.{self.code}")
