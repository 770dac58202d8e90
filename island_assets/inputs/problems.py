"""Gathering every problem with the inputs before stopping."""

from collections.abc import Callable
from difflib import get_close_matches
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from island_assets.errors import InputError

T = TypeVar("T")

_SHOWN = 20


def fail_on(problems: list[str]) -> None:
    if len(problems) > _SHOWN:
        problems = [*problems[:_SHOWN], f"...and {len(problems) - _SHOWN} more like these"]
    if problems:
        raise InputError(*problems)


def attempt(read: Callable[[], T], problems: list[str]) -> T | None:
    try:
        return read()
    except InputError as error:
        problems.extend(error.problems)
        return None


def describe(error: ValidationError, model: type[BaseModel], where: str) -> list[str]:
    problems = []
    for issue in error.errors():
        path = [str(part) for part in issue["loc"]]
        cause = issue["msg"].removeprefix("Value error, ")
        if issue["type"] == "extra_forbidden":
            section: Any = model
            for part in path[:-1]:
                field = section.model_fields.get(part) if section else None
                section = field.annotation if field else None
            near = get_close_matches(path[-1], getattr(section, "model_fields", ()), n=1)
            cause = "unknown setting" + (f"; did you mean {near[0]}?" if near else "")
        elif issue["type"] == "missing":
            cause = "a value is needed"
        elif issue["type"] != "value_error":
            cause = f"{cause[0].lower()}{cause[1:]}, not {issue['input']!r}"
        problems.append(": ".join(filter(None, (where, ".".join(path), cause))))
    return problems
