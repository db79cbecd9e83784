"""Decorators that let one function take the calls of several MagTense releases."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

Arguments = tuple[Any, ...]
Keywords = dict[str, Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])


def renamed(**today: str) -> Callable[[_Function], _Function]:
    """Also accept these keywords, each for the parameter that it is given."""

    def decorate(function: _Function) -> _Function:
        @functools.wraps(function)
        def wrapper(*args: Any, **keywords: Any) -> Any:
            if not keywords:
                return function(*args)
            older = {today[old]: keywords.pop(old) for old in today if old in keywords}
            return function(*args, **keywords, **older)

        return cast(_Function, wrapper)

    return decorate


def or_else(
    other: Callable[..., Any], is_meant: Callable[[Arguments, Keywords], bool]
) -> Callable[[_Function], _Function]:
    """Hand a call to `other` if its arguments show that it `is_meant`."""

    def decorate(function: _Function) -> _Function:
        @functools.wraps(function)
        def wrapper(*args: Any, **keywords: Any) -> Any:
            return (other if is_meant(args, keywords) else function)(*args, **keywords)

        return cast(_Function, wrapper)

    return decorate
