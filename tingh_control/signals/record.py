"""The base of the values that are made a hundred times a second."""

from collections.abc import Iterator
from typing import Any, ClassVar, TypeVar

_R = TypeVar("_R", bound="Record")


class Record:
    """It behaves as a NamedTuple of its `FIELDS`, and is likewise never changed once it is shared.

    Compiled, a NamedTuple keeps each number as a Python object, whereas this keeps bare doubles.
    These methods are slow: the 100 Hz path uses the fields and the constructor.
    """

    FIELDS: ClassVar[tuple[str, ...]] = ()

    def _replace(self: _R, **changes: Any) -> _R:
        return type(self)(**(dict(zip(self.FIELDS, self._parts())) | changes))

    def _parts(self) -> tuple[Any, ...]:
        return tuple([getattr(self, name) for name in self.FIELDS])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._parts())

    def __getitem__(self, index: int | slice) -> Any:
        return self._parts()[index]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Record):
            return False
        return type(other) is type(self) and other._parts() == self._parts()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._parts()

    def __repr__(self) -> str:
        return f"{type(self).__name__}{self._parts()}"
