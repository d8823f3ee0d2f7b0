"""A file in the browser, between its dry run and its sending."""

import hashlib
from collections.abc import Mapping
from functools import cached_property

from portal.documents import kinds
from portal.documents.channels.browser import previews
from portal.documents.channels.browser.forms import LONGEST_TEXT
from portal.documents.intake import authorisation, conversion, receiving
from portal.documents.intake.items import File
from portal.documents.models import Channel, Document, Status, Submission, Upload
from portal.documents.sheet_hooks import KIND_IN_DOUBT
from portal.formats.problems import Refusal, printable
from portal.parties.actors import Actor
from portal.wiring.registry import registry
from portal.workdays import clock


def store(file: File, actor: Actor) -> Upload:
    return Upload.objects.create(
        organisation=actor.sender,
        person=actor.person,
        filename=file.name,
        content=file.content,
        signature=file.signature,
        uploaded_at=clock.now(),
    )


class CheckedUpload:
    """An uploaded file as the check page sees it: read, judged in a dry run, and ready to send."""

    def __init__(self, upload: Upload, actor: Actor) -> None:
        self.upload, self._actor = upload, actor
        self.tables = receiving.table_reader(actor.sender)
        self.tables.chosen, self.tables.cell_fixes = upload.chosen_kind, upload.mends
        file = File(upload.filename, bytes(upload.content), bytes(upload.signature))
        self.arrival = receiving.Arrival.of(file, tables=self.tables)
        # What was downloaded to be signed must not change overnight.
        self.arrival.finish_reading(actor, upload.uploaded_at if self.is_adapted else None)

    @property
    def is_adapted(self) -> bool:
        """Says whether a mapping or a fix changed any row.

        If so, the documents made from the file are sent instead of the file itself.
        """
        return any(item.adapted for item in self.arrival.items)

    @cached_property
    def awaits_signature(self) -> bool:
        """Says whether the check page has to ask for a signature.

        A table can be signed after its check. Any other file is signed before it is uploaded.
        """
        items = self.arrival.items
        if self.is_adapted:
            unsigned = [each for each in items if each.is_adaptable]
        elif all(each.is_adaptable or not each.kind for each in items):
            unsigned = [each for each in items if not each.signed]
        else:
            return False
        sender = self._actor.sender
        return any(
            each.kind and authorisation.needs_signature(each.kind, sender) for each in unsigned
        )

    @cached_property
    def documents(self) -> list[Document]:
        self.arrival.attested = self.awaits_signature
        try:
            return receiving.dry_run(self.arrival, self._actor)
        finally:
            self.arrival.attested = False

    @property
    def left_out(self) -> int:
        """Returns how many documents stay behind when those made from the file are sent."""
        pairs = zip(self.arrival.items, self.documents, strict=True)
        return sum(not item.is_adaptable or each.status == Status.REFUSED for item, each in pairs)

    @property
    def kinds_to_choose(self) -> list[kinds.Kind]:
        """Returns the kinds that the page offers if the table does not show which it holds."""
        errors = (error for each in self.documents for error in each.errors)
        if not (self.upload.chosen_kind or any(e["code"] == KIND_IN_DOUBT.code for e in errors)):
            return []
        tables = (table for book in self.tables.found.values() for _, table in book if table)
        hooks = next(filter(None, (registry.kinds[t.layout.format.code].sheet for t in tables)))
        return [registry.kinds[code] for code in hooks.choices]

    @cached_property
    def to_send(self) -> File:
        if self.is_adapted:
            return conversion.documents_file(self.arrival, self.documents)
        return self.arrival.file

    @property
    def digest(self) -> str:
        """Returns a digest of what would be sent, or an empty text if there is nothing to send."""
        try:
            return hashlib.sha256(self.to_send.content).hexdigest()
        except Refusal:
            return ""

    def fix_cells(self, posted: Mapping[str, str]) -> None:
        """Notes in the upload the posted texts that differ from those that the page showed."""
        for item in self.arrival.items:
            if not (item.is_adaptable and item.kind and item.kind.layout):
                continue
            origin, texts = item.content.origin, item.content.texts
            for name in item.kind.layout.titles.fields:
                text = posted.get(f"{name}{previews.AT}{origin}")
                # An input of one line drops the line breaks of its text.
                shown = printable(texts.get(name, "")).replace("\n", "").replace("\r", "")
                if text is not None and text.strip() != shown:
                    fixes = self.upload.mends.setdefault(origin, {})
                    fixes[name] = printable(text[:LONGEST_TEXT].strip())

    def send(self, signature: bytes, key: str) -> Submission:
        """Journals the upload.

        It raises `Refusal` for a wrong signature, which the page then shows.
        """
        arrival = self.arrival
        if signature or self.is_adapted:
            arrival = receiving.Arrival.of(File(self.to_send.name, self.to_send.content, signature))
        if signature or self.awaits_signature:
            self._require_signature(arrival)
        if self.is_adapted:
            arrival.attachments.append(self.arrival.file)
        return receiving.journal(arrival, self._actor, Channel.WEB, key=key)

    def _require_signature(self, arrival: receiving.Arrival) -> None:
        item = next((each for each in arrival.items if each.kind), arrival.items[0])
        if item.kind is None:
            raise Refusal(item.content.errors[0])
        if item.signed is None:
            raise Refusal(authorisation.UNSIGNED())
        authorisation.authorised_signer(item.signed, item.kind, arrival.moment, self._actor.sender)
