"""Settings come from `CABINET_*` variables, then from the data folder; see docs/operations.md."""

import gc
import os
from datetime import timedelta
from urllib.parse import urlsplit

import dj_database_url
import django_stubs_ext
from django.core.exceptions import ImproperlyConfigured

from portal import resources
from portal.data_folder import DEFAULT, DataFolder, Mode

django_stubs_ext.monkeypatch()
# At Python's 700, the collector takes up to a third of a migration or of a large file's time.
gc.set_threshold(30_000)

_folder = DataFolder(os.environ.get("CABINET_DATA") or DEFAULT)
_values = _folder.settings() | {name: value for name, value in os.environ.items() if value}


def _setting(name: str, default: str = "") -> str:
    return _values.get(f"CABINET_{name}", default)


def _number(name: str, default: int) -> int:
    if not (text := _setting(name).strip() or str(default)).isdecimal():
        raise ImproperlyConfigured(f"CABINET_{name} must be a whole number.")
    return int(text)


def _flag(name: str, *, default: bool) -> bool:
    answers = {
        "": default,
        "1": True,
        "true": True,
        "yes": True,
        "0": False,
        "false": False,
        "no": False,
    }
    if (text := _setting(name).lower()) not in answers:
        raise ImproperlyConfigured(f"CABINET_{name} must be 1 or 0.")
    return answers[text]


DATA_FOLDER = _folder.path
SANDBOX = _setting("MODE") in (Mode.SANDBOX, Mode.DEMO)
DEMO = _setting("MODE") == Mode.DEMO
DEFAULT_OPERATOR_NAME = "Товарная биржа"
OPERATOR_NAME = _setting("OPERATOR_NAME", DEFAULT_OPERATOR_NAME)
OPERATOR_ADDRESS = _setting("OPERATOR_ADDRESS")
PUBLIC_URL = _setting("PUBLIC_URL", "http://127.0.0.1:8000").rstrip("/")
SECRET_KEY = _setting("SECRET_KEY")
KEY_PASSWORD = _setting("KEY_PASSWORD")
PROXY_SECRET = _setting("PROXY_SECRET")
REDIS_URL = _setting("REDIS_URL")
SMTP_URL = _setting("SMTP_URL")
IMAP_URL = _setting("IMAP_URL")
MAIL_POLL_SECONDS = float(_setting("MAIL_POLL_SECONDS", "30"))
DEFAULT_FROM_EMAIL = _setting("MAIL_FROM", "cabinet@localhost")
HEARTBEAT_FILE = _setting("HEARTBEAT_FILE")
AUDIT_EMAIL = _setting("AUDIT_EMAIL")
# For each token or address; 0 is no limit.
REQUESTS_A_MINUTE = _number("REQUESTS_A_MINUTE", 0 if SANDBOX else 3000)

PASSWORD_DAYS = _number("PASSWORD_DAYS", 0 if SANDBOX else 365)

# The most connections of one web process: its eight threads, and its pulse.
DATABASE_POOL = _number("DATABASE_POOL", 9)
STALL_SECONDS = _number("STALL_SECONDS", 120)
ALLOW_SHA1 = _flag("ALLOW_SHA1", default=False)
# Whether a change of bank details waits for a second member of staff.
SECOND_PERSON = _flag("SECOND_PERSON", default=not SANDBOX)

# Debug pages show code and settings, so a real installation never has them.
DEBUG = SANDBOX and _flag("DEBUG", default=False)
_public = urlsplit(PUBLIC_URL)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", _public.hostname, *_setting("HOSTS").split()]
CSRF_TRUSTED_ORIGINS = [f"{_public.scheme}://{_public.netloc}"]
CSRF_FAILURE_VIEW = "portal.web.failures.stale_form"
if _public.scheme == "https":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
SILENCED_SYSTEM_CHECKS = [
    "security.W005",  # HSTS for subdomains, and
    "security.W021",  # preloading, would bind names that are not the portal's.
    "security.W008",  # The proxy serves only TLS, and health checks come without it.
    "axes.W006",  # A lockout is by name alone, so that changing address does not escape it.
]

# Each app that implements a regulation. It has its own `manifest` and `urls` modules.
REGULATIONS = ["otcregistry", "tradereports", "clearing", "auctions", "wheatfutures"]

INSTALLED_APPS = [
    "portal.web",
    "portal.wiring",
    "portal.reference",
    "portal.workdays",
    "portal.background",
    "portal.mail",
    "portal.parties",
    "portal.agenda",
    "portal.books",
    "portal.crypto",
    "portal.documents",
    "portal.ledger",
    "portal.banking",
    "portal.market",
    "portal.audit",
    "portal.help",
    "portal.sandbox",
    "portal.embedded",
    *REGULATIONS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_static",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "pgtrigger",
    "rest_framework",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "portal.web.guards.GuardMiddleware",
    "portal.web.failures.FailureMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.parties.middleware.ActorMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "portal.audit.visits.VisitMiddleware",
    "portal.audit.staff_journal.JournalMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "portal.urls"
WSGI_APPLICATION = "portal.wsgi.application"

DATABASES = {
    "default": dj_database_url.parse(
        _setting("DATABASE_URL", "postgresql://%2Fnot-running/cabinet"),
        conn_max_age=None,
        conn_health_checks=True,
    )
}
if DATABASES["default"]["ENGINE"] == "django.db.backends.postgresql":
    DATABASES["default"]["ENGINE"] = "portal.database"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATE_FOLDERS = [*filter(None, [_setting("TEMPLATES")]), str(resources.TEMPLATES)]
_loaders = [
    "django.template.loaders.filesystem.Loader",
    "django.template.loaders.app_directories.Loader",
]
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": TEMPLATE_FOLDERS,
        "OPTIONS": {
            "loaders": _loaders if DEBUG else [("django.template.loaders.cached.Loader", _loaders)],
            "builtins": ["portal.web.tags"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.messages.context_processors.messages",
                "portal.web.menu.page_frame",
                "portal.sandbox.views.page_frame",
            ],
        },
    }
]
FORM_RENDERER = "portal.web.forms.Renderer"
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True
# FailureMiddleware refuses large bodies, in each channel's own words.
DATA_UPLOAD_MAX_MEMORY_SIZE = None

AUTH_USER_MODEL = "parties.Person"
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
SESSION_COOKIE_AGE = 12 * 3600
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = ["username"]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_CLIENT_IP_CALLABLE = "portal.web.guards.address_of"
AXES_LOCKOUT_CALLABLE = "portal.parties.views.sign_in.locked_out"
AXES_USERNAME_CALLABLE = "portal.parties.views.sign_in.username_of"
OTP_TOTP_ISSUER = OPERATOR_NAME
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
_validators = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_validators}.CommonPasswordValidator"},
    {"NAME": f"{_validators}.NumericPasswordValidator"},
]

LANGUAGE_CODE = "ru"
TIME_ZONE = "Europe/Moscow"
USE_TZ = True

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["portal.parties.api.BearerAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "portal.web.api.AlwaysJson",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "portal.web.api.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Личный кабинет: REST API",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "POSTPROCESSING_HOOKS": ["portal.documents.channels.rest.describe_kinds"],
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "portal.logs.JsonFormatter"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "axes": {"level": "ERROR"},
        "django.request": {"level": "ERROR"},
        "portal.web.guards": {"level": "INFO"},
    },
}
