"""What an app can add to a kind's web form and to the page of a sent document."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from portal.formats.declaring.content import Content
from portal.formats.declaring.fields import Values

if TYPE_CHECKING:
    from portal.documents.kinds import Kind
    from portal.documents.models import Document
    from portal.parties.actors import Actor


class FormHooks:
    """Adds to a kind's web form what its format cannot know. Each hook does nothing by default."""

    # The fields that tell one draft from another.
    summary: tuple[str, ...] = ()
    # The fields that name what the document is about, locked once `baseline` has found it.
    subject: tuple[str, ...] = ()

    def start(self, actor: "Actor", kind: "Kind", query: Mapping[str, str]) -> Values:
        """A new form's values."""
        return {}

    def baseline(self, actor: "Actor", kind: "Kind", content: Content) -> Values | None:
        """The values now in force that this document would change."""
        return None

    def about(self, baseline: Values) -> str:
        """A line by which a person knows that it is the right subject."""
        return ""

    def suggestions(self, actor: "Actor", kind: "Kind") -> Mapping[str, Sequence[Values]]:
        """For a field, earlier values, each with the other fields that went with it."""
        return {}

    def options(self, actor: "Actor", kind: "Kind") -> Mapping[str, Sequence[tuple[str, str]]]:
        """For a field, the only values that can be right, each with its label."""
        return {}

    def deadlines(self, actor: "Actor", kind: "Kind", content: Content) -> Sequence[str]:
        """The time limits that apply to what has been typed so far, a sentence each."""
        return ()

    def progress(self, actor: "Actor", document: "Document") -> str:
        """HTML for a document's page: what has become of it since it was accepted."""
        return ""

    def printed(self, document: "Document", values: Values) -> bytes | None:
        """The regulation's paper form as a PDF, if the kind has one."""
        return None
