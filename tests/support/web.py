"""Using the portal's forms as a browser would, without one."""

import subprocess

from django.core.files.uploadedfile import SimpleUploadedFile
from lxml import html

from tests.support.programs import require


def _form(response):
    return html.fromstring(response.text).xpath("//main//form[@method='post']")[0]


def form_values(response):
    form = _form(response)
    empty = dict.fromkeys(form.xpath(".//input[@type='text']/@name"), "")
    return empty | dict(form.form_values())


def fill(account, path, changes):
    """Opens a form, changes some fields and presses «Проверить»."""
    page = account.browser.get(path)
    return account.browser.post(
        _form(page).action or path, form_values(page) | changes, follow=True
    )


def send_draft(account, check_page, **files):
    return account.browser.post(
        check_page.wsgi_request.path, form_values(check_page) | files, follow=True
    )


def file(content, name="file"):
    return SimpleUploadedFile(name, content)


def refused_by(response):
    """The codes of the rules that a form was refused by."""
    return [
        error.code
        for errors in response.context["form"].errors.as_data().values()
        for error in errors
    ]


def pdf_text(pdf):
    command = [require("pdftotext", "poppler-utils"), "-", "-"]
    return " ".join(
        subprocess.run(command, input=pdf, capture_output=True, check=True).stdout.decode().split()
    )
