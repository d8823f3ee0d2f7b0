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

    # The fields that the list of drafts shows, to tell one draft from another.
    summary: tuple[str, ...] = ()
    # The fields that name what the document is about. They are locked once `baseline` finds it.
    subject: tuple[str, ...] = ()

    def start(self, actor: "Actor", kind: "Kind", query: Mapping[str, str]) -> Values:
        """Returns the values with which a new form is filled in."""
        return {}

    def baseline(self, actor: "Actor", kind: "Kind", content: Content) -> Values | None:
        """Returns the values now in force that this document would change."""
        return None

    def about(self, baseline: Values) -> str:
        """Returns a line by which a person can see that the form is about the right subject."""
        return ""

    def suggestions(self, actor: "Actor", kind: "Kind") -> Mapping[str, Sequence[Values]]:
        """Returns earlier values by field name, each with the other fields that went with it."""
        return {}

    def options(self, actor: "Actor", kind: "Kind") -> Mapping[str, Sequence[tuple[str, str]]]:
        """Returns, by field name, the only values that can be right, each with its label."""
        return {}

    def deadlines(self, actor: "Actor", kind: "Kind", content: Content) -> Sequence[str]:
        """Returns the time limits that apply to what has been typed so far, a sentence each."""
        return ()

    def progress(self, actor: "Actor", document: "Document") -> str:
        """Returns HTML for a document's page that says what has become of it since acceptance."""
        return ""

    def printed(self, document: "Document", values: Values) -> bytes | None:
        """Returns the regulation's paper form as a PDF, if the kind has one."""
        return None
