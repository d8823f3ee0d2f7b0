"""What every type of value can do."""

from abc import ABC, abstractmethod
from typing import Any, Generic

from typing_extensions import TypeVar

Facets = list[tuple[str, str]]
# The Python type of a value. Code that handles fields of every sort leaves it out.
T_co = TypeVar("T_co", covariant=True, default=Any)


class ValueType(ABC, Generic[T_co]):
    """Says how one sort of value is read, written and shown.

    A method that takes a value never gets `None`, because the field deals with being empty.
    """

    @abstractmethod
    def parse(self, text: str) -> T_co | None:
        """Reads a text that is spelt as the regulation requires, or raises `Refusal`.

        It returns None for a text that stands for no value, such as the date 01.01.0001.
        """

    @abstractmethod
    def facets(self) -> Facets:
        """Returns the XSD facets that restrict `xs:token` to this type."""

    @abstractmethod
    def describe(self) -> str:
        """Says in Russian what to enter, for a hint or a reference page."""

    def tidy(self, text: str) -> str:
        """Turns what a person typed into the spelling that `parse` takes."""
        return text

    def write(self, value: Any) -> str:
        """Returns the value as XML spells it."""
        return str(value)

    def show(self, value: Any) -> str:
        """Returns the value as a page or a printed form shows it."""
        return self.write(value)

    def dump(self, value: Any) -> Any:
        """Returns the value as JSON holds it. `load` turns it back."""
        return value

    def load(self, dumped: Any) -> Any:
        return dumped

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string"}
