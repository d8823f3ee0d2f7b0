"""What every type of value can do."""

from abc import ABC, abstractmethod
from typing import Any

Facets = list[tuple[str, str]]


class ValueType(ABC):
    """Methods that take a value never get `None`: an empty field is the field's business."""

    @abstractmethod
    def parse(self, text: str) -> Any:
        """The value of a text spelt as the regulation requires, or `Refusal`."""

    @abstractmethod
    def facets(self) -> Facets:
        """XSD facets that restrict `xs:token` to this type."""

    @abstractmethod
    def describe(self) -> str:
        """What to enter, for a hint or a reference page."""

    def tidy(self, text: str) -> str:
        """What a person typed, in the spelling that `parse` takes."""
        return text

    def write(self, value: Any) -> str:
        """The value in XML."""
        return str(value)

    def show(self, value: Any) -> str:
        """The value on a page or on paper."""
        return self.write(value)

    def dump(self, value: Any) -> Any:
        """The value in JSON."""
        return value

    def load(self, dumped: Any) -> Any:
        return dumped

    def json_schema(self) -> dict[str, Any]:
        return {"type": "string"}
