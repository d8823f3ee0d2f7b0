"""The WSGI application, which tidies each request before Django sees it."""

import gc
import os
import re
from collections.abc import Iterable
from importlib import import_module
from io import BytesIO
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.conf import settings
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections

from portal import database
from portal.formats import limits

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
database.use_pool()
_django = get_wsgi_application()
# Everything loaded by now lives as long as the process, so the collector need not walk it again.
import_module(settings.ROOT_URLCONF)
gc.freeze()


def create_application() -> WSGIApplication:
    """Returns the application for a server, and starts the pulse that shows it to be up.

    The pulse cannot wait for the first request, or an idle portal would count as down.
    """
    from portal.background import uptime  # It needs the apps, which are loaded only above.

    uptime.keep_beating()
    return _serve


def __getattr__(name: str) -> WSGIApplication:
    """Serves the usual `portal.wsgi:application` too. Only a server takes it, unlike the module."""
    if name == "application":
        return create_application()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _serve(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
    # Django would decode the query string in the body's charset, and so lose `dry_run=1`.
    # The readers find a file's encoding themselves.
    environ["CONTENT_TYPE"] = re.sub(r"(?i);\s*charset[^;]*", "", environ.get("CONTENT_TYPE", ""))
    # Django reads a body only up to its Content-Length, and many SOAP clients send none.
    if "chunked" in environ.get("HTTP_TRANSFER_ENCODING", "").lower():
        body = BytesIO()
        while body.tell() <= limits.REQUEST_BYTES and (chunk := environ["wsgi.input"].read(65536)):
            body.write(chunk)
        environ["CONTENT_LENGTH"], environ["wsgi.input"] = str(body.tell()), body
        body.seek(0)
    try:
        return _django(environ, start_response)
    finally:
        # No answer reads the database while it is sent, so a slow caller need hold no connection.
        close_old_connections()
