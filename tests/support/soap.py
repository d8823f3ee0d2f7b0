import base64

from django.test import Client
from lxml import etree


def envelope(**payload):
    texts = {
        name: base64.encodebytes(value).decode() if isinstance(value, bytes) else value
        for name, value in payload.items()
    }
    fields = "".join(f"<{name}>{text}</{name}>" for name, text in texts.items())
    return (
        '<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" '
        'xmlns:urn="urn:mFlow"><soapenv:Header/><soapenv:Body>'
        f"<urn:request><payload>{fields}</payload></urn:request></soapenv:Body></soapenv:Envelope>"
    ).encode()


def post(operation, body):
    client = Client(enforce_csrf_checks=True, raise_request_exception=False)
    return client.post(
        f"/se/ws/call_process/{operation}", body, "text/xml", headers={"SOAPAction": "anything"}
    )


def call(operation, **payload):
    return post(operation, envelope(**payload))


def fault(response):
    """The code of the rule that refused."""
    assert response.status_code == 500
    return etree.fromstring(response.content).findtext(".//{*}Fault/detail/code")
