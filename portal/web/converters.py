"""Path converters for routes."""

from datetime import date


class DateConverter:
    """Reads `<date:...>` in a route as an ISO date."""

    regex = "[0-9]{4}-[0-9]{2}-[0-9]{2}"

    def to_python(self, text: str) -> date:
        return date.fromisoformat(text)

    def to_url(self, day: date | str) -> str:
        return str(day)
