"""The tables of outgoing letters, received messages and mailboxes."""

from django.db import models


class Letter(models.Model):
    """An outgoing letter, with the state of its delivery."""

    recipient = models.CharField(max_length=254)
    subject = models.CharField(max_length=300)
    # Emptied once it is sent: an invitation's link must not linger in the database.
    message = models.BinaryField()
    # These times are real, even in a sandbox.
    written_at = models.DateTimeField()
    try_at = models.DateTimeField(null=True)
    sent_at = models.DateTimeField(null=True)
    attempts = models.PositiveIntegerField(default=0)
    failure = models.CharField(max_length=300, blank=True)

    class Meta:
        indexes = [
            models.Index(
                fields=["try_at"], condition=models.Q(try_at__isnull=False), name="letter_waiting"
            )
        ]

    def __str__(self) -> str:
        return f"{self.subject} to {self.recipient}"


class Mailbox(models.Model):
    """How far a mailbox has been read."""

    address = models.CharField(max_length=500, unique=True)
    validity = models.BigIntegerField(default=0)
    last_uid = models.BigIntegerField(default=0)
    failure = models.CharField(max_length=300, blank=True)

    def __str__(self) -> str:
        return self.address


class Received(models.Model):
    """An incoming message as it was fetched, with how far it has been processed."""

    class State(models.TextChoices):
        """The steps from fetching a message to answering it."""

        NEW = "new", "Получено"
        WAITING = "waiting", "Документы обрабатываются"
        ANSWERED = "answered", "Ответ подготовлен"
        UNANSWERED = "unanswered", "Оставлено без ответа"
        FAILED = "failed", "Сбой при разборе"

    digest = models.CharField(max_length=64, unique=True)
    # Only the headers of a message that is too large.
    message = models.BinaryField()
    too_large = models.BooleanField(default=False)
    sender = models.CharField(max_length=254, blank=True)
    subject = models.CharField(max_length=200, blank=True)
    received_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.NEW)
    # For each attachment, its `name` and either its `submission` or the `cause` of its refusal.
    files = models.JSONField(default=list)

    class Meta:
        indexes = [
            models.Index(
                fields=["id"], condition=models.Q(state__in=["new", "waiting"]), name="mail_open"
            )
        ]

    def __str__(self) -> str:
        return f"{self.subject} from {self.sender}"
