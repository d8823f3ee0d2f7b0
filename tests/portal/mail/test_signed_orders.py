"""Clearing orders by mail: signed files, a signed package, and a letter that is signed whole."""

import pytest

from portal.documents.models import Attachment, Document
from tests.portal.mail.test_mail import letter, work
from tests.support import sheets
from tests.support.clearing import order
from tests.support.signing import Signer

SCAN = b"\x89PNG\r\n\x1a\n a scan"
HEADERS = b"From: boris@buyer.example\nSubject: Orders\n"


def transfer(house):
    return order("П-04", house.code("buyer"), house.transfer("buyer", 1))


def journal():
    return list(Document.objects.order_by("id").values_list("kind", "status"))


def test_signed_files_and_a_package_need_no_envelope_and_a_scan_is_kept(house, deliver, smtp):
    sign, single = Signer.of("buyer").sign, transfer(house)
    package = sheets.archive(
        {"1.xml": transfer(house), "2.docx": sheets.archive({"word/document.xml": b"<a/>"})}
    )
    message = letter(
        {
            "один.xml": single,
            "один.xml.sig": sign(single, "-outform DER"),
            "пакет.zip.p7s": sign(package),
            "голый.xml": transfer(house),
        }
    )
    message.add_attachment(SCAN, "image", "png", filename="скан.png")
    deliver(message)
    with smtp.running() as answers:
        work()
    assert journal() == [("П-04", "accepted"), ("П-04", "accepted"), ("clearing.paper", "accepted")]
    assert sorted(Attachment.objects.values_list("filename", flat=True)) == ["2.docx", "скан.png"]
    text = answers[0].get_body().get_content()
    assert (text.count("принят к исполнению"), text.count("Не принято")) == (3, 1)


@pytest.mark.parametrize("options", ["-crlfeol", "-nodetach"])
def test_a_letter_that_is_signed_whole_signs_all_its_files(house, deliver, options):
    inner = letter({"1.xml": transfer(house), "2.xml": transfer(house)})
    for name in ("From", "Subject", "Message-ID"):
        del inner[name]
    signed = Signer.of("buyer").sign(bytes(inner), options)
    deliver(HEADERS + signed)
    deliver(HEADERS + signed.replace(b"1.xml", b"3.xml") if options == "-crlfeol" else HEADERS)
    work()
    assert journal() == [("П-04", "accepted")] * 2
