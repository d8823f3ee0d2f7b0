"""Settings of a portal in which a document, a job or a letter named «яд» kills its process."""

import os
import signal

from django.db.backends.signals import connection_created

from portal.settings import *  # noqa: F403

POISON = "яд"


def _poison(**_):
    from otcregistry.handlers.position_requests import PositionRequestHandler
    from portal.background import jobs
    from portal.mail.messages import Incoming
    from portal.wiring.registry import registry

    def die_if(is_poison):
        if is_poison:
            os.kill(os.getpid(), signal.SIGKILL)

    connection_created.disconnect(_poison)
    check, attachments = PositionRequestHandler.check, Incoming.attachments
    PositionRequestHandler.check = lambda self, case: (
        die_if(case.document.number == POISON) or check(self, case)
    )
    Incoming.attachments = lambda self: die_if(self.subject == POISON) or attachments(self)
    registry.jobs["trial"] = jobs.JobType("trial", lambda key: die_if(key == POISON))


connection_created.connect(_poison)
