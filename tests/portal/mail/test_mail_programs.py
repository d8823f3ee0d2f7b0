"""Letters as mail programs make them."""

import base64
import struct

import pytest

from portal.crypto import keyring
from portal.documents.channels import mail
from portal.documents.models import Document
from portal.documents.processing import pipeline
from portal.mail import inbox
from portal.mail.messages import Incoming
from portal.mail.models import Received
from tests.portal.crypto.test_signature_files import detached
from tests.support import otc, signing, workbooks
from tests.support.sheets import lines
from tests.support.signing import Signer

HEADERS = b"From: anna@seller.example\r\nSubject: Reports\r\n"


def report():
    return otc.xml(otc.report())


def entity(*files, encoding="utf-8", parameter='filename="{}"'):
    """Its attachments' names are written as they are, with no encoded words."""
    parts = [b"Content-Type: text/plain\r\n\r\nHello"] + [
        b"Content-Type: application/octet-stream\r\nContent-Transfer-Encoding: base64\r\n"
        + f"Content-Disposition: attachment; {parameter.format(name)}\r\n\r\n".encode(encoding)
        + base64.encodebytes(content).replace(b"\n", b"\r\n")
        for name, content in files
    ]
    body = b"".join(b"--next\r\n%s\r\n" % part for part in parts)
    return b'Content-Type: multipart/mixed; boundary="next"\r\n\r\n%s--next--\r\n' % body


def taken(message):
    """The status of each document, and why each file that was not taken was not."""
    inbox.store(HEADERS + message)
    for duty in (mail.ANSWERING, pipeline.DUTY):
        duty.finish()
    causes = [file["cause"] for file in Received.objects.latest("id").files if "cause" in file]
    return list(Document.objects.order_by("id").values_list("status", flat=True)), causes


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251"])
@pytest.mark.parametrize("parameter", ['filename="{}"', "filename={}", 'filename*0="{}"'])
def test_names_written_as_they_are(encoding, parameter):
    files = [("Реестр договоров.xml", b"1"), ("отчет за месяц.xml", b"2")]
    assert Incoming(entity(*files, encoding=encoding, parameter=parameter)).attachments() == files


@pytest.mark.parametrize("names", [("март", "июнь"), ("отчет", "отчет"), ("я" * 250, "я" * 251)])
def test_no_attachment_loses_another(db, names):
    reports = [(name, report()) for name in names]
    files = [(f"{name}.xml.enc", signing.encrypt(content)) for name, content in reports]
    files += [(f"{name}.xml.sig", detached(content)) for name, content in reversed(reports)]
    assert taken(entity(*files)) == (["executed"] * 2, [])


def test_an_attachment_needs_no_name_and_may_have_any():
    message = entity(("smime.p7s", b"1"), ("", b"2"))
    message = message.replace(b"application/octet-stream", b"text/xml")
    assert Incoming(message).attachments() == [("smime.p7s", b"1"), ("вложение", b"2")]


def test_two_signatures_in_a_letter(db):
    content = report()
    files = [("a.xml.enc", signing.encrypt(content)), ("a.xml.sig", detached(content, "staff"))]
    assert taken(entity(*files, ("a.xml.1.sig", detached(content)))) == (["executed"], [])
    _, (cause,) = taken(entity(*files, ("a.xml.2.sig", detached(b"other"))))
    assert "«a.xml.2.sig»" in cause


def attribute(level, id, content):
    checksum = struct.pack("<H", sum(content) & 0xFFFF)
    return struct.pack("<BII", level, id, len(content)) + content + checksum


def variable(type, id, content):
    return struct.pack("<HHII", type, id, 1, len(content)) + content + bytes(-len(content) % 4)


def winmail(*files, embedded=None):
    made = b"\x78\x9f\x3e\x22\1\0" + attribute(1, 0x69007, struct.pack("<II", 1251, 0))
    start = attribute(2, 0x69002, bytes(14))
    for name, content in files:
        named = struct.pack("<HH16xIIq", 0x40, 0x8000, 0, 1, 0)
        long_name = variable(0x1F, 0x3707, f"{name}\0".encode("utf-16-le"))
        made += start + attribute(2, 0x18010, "ОТЧЕТ~1\0".encode("cp1251"))
        made += attribute(2, 0x6800F, content)
        made += attribute(2, 0x69005, struct.pack("<IHHI", 3, 3, 0x3705, 1) + named + long_name)
    if embedded:
        message = variable(0x0D, 0x3701, bytes(16) + embedded)
        made += start + attribute(2, 0x69005, struct.pack("<I", 1) + message)
    return made


def test_winmail_dat(db):
    content = report()
    packed = winmail(
        ("отчет.xml.enc", signing.encrypt(content)),
        ("отчет.xml.sig", detached(content)),
        embedded=winmail(("еще.enc", signing.sealed(report()))),
    )
    assert taken(entity(("winmail.dat", packed))) == (["executed"] * 2, [])


def test_a_damaged_winmail_dat_is_named(db):
    packed = winmail(("1.enc", signing.sealed(report())), ("2.enc", signing.sealed(report())))
    statuses, (cause,) = taken(entity(("a.dat", packed[:-200])))
    assert (statuses, "winmail.dat" in cause) == ([], True)


def encrypted(content):
    recipient = keyring.signer().certificate.pem
    return signing.openssl("cms -encrypt -binary -aes256 recipient", content, recipient=recipient)


def signed_letter(options, wrap=bytes):
    inner = entity(("1.xml", report()), ("2.xml", report()))
    return Signer.of("seller").sign(wrap(inner), options)


def with_signed_attachments(options):
    return entity(*((name, Signer.of("seller").sign(report(), options)) for name in "12"))


def with_signatures_beside():
    reports = {name: report() for name in ("один.xml", "два.xml")}
    return entity(*reports.items(), *((f"{n}.sig", detached(each)) for n, each in reports.items()))


def with_pem_as_text():
    part = b"--b\r\nContent-Type: text/plain; name=a.pem\r\n\r\n%s\r\n"
    signed = (Signer.of("seller").sign(report(), "-nodetach -outform PEM") for _ in "12")
    head = b"Content-Type: multipart/mixed; boundary=b\r\n\r\n"
    return head + b"".join(part % each for each in signed) + b"--b--"


INSIDE = {
    "multipart/signed": lambda: signed_letter("-crlfeol"),
    "multipart/signed, as OpenSSL ends lines": lambda: signed_letter(""),
    "signed over bare line feeds": lambda: signed_letter("", lambda raw: raw.replace(b"\r", b"")),
    "opaque": lambda: signed_letter("-nodetach"),
    "opaque, with a letter's headers": lambda: HEADERS + signed_letter("-nodetach"),
    "signed attachments": lambda: with_signed_attachments("-nodetach -outform DER"),
    "with a letter's headers": lambda: HEADERS + with_signed_attachments("-nodetach -outform PEM"),
    "detached signatures": with_signatures_beside,
    "PEM as text": with_pem_as_text,
    "winmail.dat": lambda: entity(("winmail.dat", winmail(("smime.p7m", signed_letter(""))))),
}


@pytest.mark.parametrize("name", INSIDE)
def test_a_letter_encrypted_by_the_mail_program(db, name):
    assert taken(encrypted(INSIDE[name]())) == (["executed"] * 2, [])


def test_every_failure_inside_an_encrypted_letter_reads_the_same(db):
    signed = ("a.p7s", Signer.of("seller").sign(report()))
    failures = [
        entity(),
        entity(("a.xml", report())),
        entity(("a.pdf", b"%PDF-")),
        entity(("a.xml", report()), ("a.xml.sig", detached(b"other"))),
        entity(("a.xml.sig", detached(b"other"))),
        entity(signed, ("b.xml", b"<broken")),
        # If bytes added at the end were overlooked, success would tell that their padding is right.
        entity(signed) + b"sixteen bytes ...",
        signed_letter("") + b"sixteen bytes ...",
        signed_letter("").replace(b"1.xml", b"3.xml"),
    ]
    outcomes = [taken(encrypted(each)) for each in failures]
    assert outcomes == [outcomes[0]] * len(failures)
    assert outcomes[0][1][0].startswith("Не удалось открыть зашифрованный файл")


def test_a_web_archive_is_not_taken_for_a_letter(seller):
    content = workbooks.web_archive(lines([otc.report()]))
    assert seller.send(signing.sealed(content))["status"] == "executed"
