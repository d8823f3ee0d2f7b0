from django.db import models


class Letter(models.Model):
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
