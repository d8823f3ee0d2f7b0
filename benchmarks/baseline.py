"""The baseline: a stock DRF ModelViewSet that only stores the fields of a petrol report."""

import dj_database_url
from django.conf import settings
from django.core.wsgi import get_wsgi_application

settings.configure(
    SECRET_KEY="for a benchmark only",
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes", "rest_framework"],
    DATABASES={"default": dj_database_url.config(conn_max_age=None)},
    REST_FRAMEWORK={"DEFAULT_AUTHENTICATION_CLASSES": []},
)
application = get_wsgi_application()

from django.db import connection, models  # noqa: E402
from rest_framework import routers, serializers, viewsets  # noqa: E402

from otcregistry.documents.requests import REPORT  # noqa: E402
from portal.formats.declaring import types  # noqa: E402


def column(field):
    empty = {} if field.required else {"null": True, "blank": True}
    match field.type:
        case types.Date():
            return models.DateField(**empty)
        case types.Number(mark=None, places=0):
            return models.BigIntegerField(**empty)
        case types.Number(mark=None, digits=digits, places=places):
            return models.DecimalField(max_digits=digits, decimal_places=places, **empty)
        case types.Choice(labels=labels) if 1 in labels:
            return models.SmallIntegerField(**empty)
    return models.CharField(max_length=getattr(field.type, "limit", 50), **empty)


columns = {field.name: column(field) for group in REPORT.groups_for(1) for field in group.fields}
meta = type("Meta", (), {"app_label": "baseline"})
Report = type("Report", (models.Model,), {"__module__": __name__, "Meta": meta, **columns})


class ReportSerializer(serializers.ModelSerializer):
    class Meta:
        model = Report
        fields = "__all__"


class Reports(viewsets.ModelViewSet):
    queryset = Report.objects.all()
    serializer_class = ReportSerializer


router = routers.SimpleRouter()
router.register("reports", Reports)
urlpatterns = router.urls

if __name__ == "__main__":
    with connection.schema_editor() as editor:
        editor.create_model(Report)
