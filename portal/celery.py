"""Celery carries wake-up calls and nothing else: the work itself waits in PostgreSQL."""

import gc
import os
from typing import Any

from celery import Celery
from celery.signals import worker_process_init, worker_ready
from django.conf import settings

from portal import broker
from portal.background import heartbeat

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")

app = Celery("cabinet")
app.add_defaults(
    lambda: {
        "broker_url": broker.celery_url(settings.REDIS_URL),
        "broker_connection_max_retries": None,
        "broker_transport_options": {"socket_connect_timeout": 1, "socket_timeout": 5},
        # Left to itself, Celery would connect to the database anew for every task.
        "CELERY_DB_REUSE_MAX": 1000,
        "task_ignore_result": True,
        "task_publish_retry": False,
        "worker_enable_remote_control": False,
        "worker_hijack_root_logger": False,
        "worker_prefetch_multiplier": 1,
    }
)


@worker_process_init.connect
def _freeze_what_is_loaded(**_: object) -> None:
    gc.freeze()


@worker_ready.connect
def _start_beating(sender: Any, **_: object) -> None:
    heartbeat.beat()
    sender.timer.call_repeatedly(heartbeat.SECONDS, heartbeat.beat)
