"""The field that the staff's forms share."""

from typing import Any

from django import forms

from portal.formats.problems import printable


class TextField(forms.CharField):
    """A text of several lines, cleaned of characters that XML cannot hold."""

    def __init__(self, label: str, limit: int = 900, **options: Any) -> None:
        super().__init__(
            label=label, max_length=limit, widget=forms.Textarea({"rows": 3}), **options
        )

    def clean(self, value: Any) -> str:
        return printable(super().clean(value))
