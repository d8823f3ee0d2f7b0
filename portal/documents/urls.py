"""The routes for sending documents, for the two journals and for the staff's queue."""

from django.urls import path

from portal.documents.channels import rest
from portal.documents.views import (
    approval,
    compose,
    home,
    inbox,
    journals,
    mapping,
    queue,
    reference,
    search,
    upload,
    verify,
)
from portal.web.roles import ADMINISTRATION, NO_ROLE, for_role

urlpatterns = [
    *for_role(
        NO_ROLE,
        path("api/v1/submissions/", rest.Submissions.as_view()),
        path("api/v1/conversions/", rest.Conversions.as_view()),
        path("api/v1/documents/<int:pk>/", rest.DocumentDetail.as_view()),
        path("api/v1/documents/<int:pk>/answer/", rest.DocumentAnswer.as_view(), name="api-answer"),
        path("api/v1/reports/", rest.Reports.as_view()),
        path("api/v1/reports/<int:pk>/file/", rest.ReportFile.as_view(), name="api-report"),
        path(
            "api/v1/reports/<int:pk>/signature/",
            rest.ReportSignature.as_view(),
            name="api-report-signature",
        ),
        path("", home.home, name="home"),
        path("search/", search.find, name="search"),
        path("healthz", home.health),
        path("new/<str:code>/", compose.new, name="compose"),
        path("drafts/", compose.drafts, name="drafts"),
        path("drafts/<str:code>/<uuid:id>/", compose.edit, name="draft"),
        path("drafts/<str:code>/<uuid:id>/check/", compose.check, name="draft-check"),
        path("drafts/<str:code>/<uuid:id>/xml/", compose.as_xml, name="draft-xml"),
        path("drafts/<str:code>/<uuid:id>/discard/", compose.discard, name="draft-discard"),
        path("upload/", upload.choose, name="upload"),
        path("upload/<uuid:id>/", upload.check, name="upload-check"),
        path("upload/<uuid:id>/marked/", upload.marked, name="upload-marked"),
        path("upload/<uuid:id>/row/", upload.row, name="upload-row"),
        path("upload/<uuid:id>/mend/", upload.fix_cells, name="upload-mend"),
        path("upload/<uuid:id>/to-sign/", upload.to_sign, name="upload-to-sign"),
        path("upload/<uuid:id>/mapping/", mapping.edit, name="upload-mapping"),
        path("upload/mappings/<int:id>/forget/", mapping.forget, name="mapping-forget"),
        path("documents/", journals.documents, name="documents"),
        path("documents/<int:id>/", journals.document, name="document"),
        path("documents/<int:id>/copy/", journals.document_copy, name="document-copy"),
        path("documents/<int:id>/answer/", journals.document_answer, name="document-answer"),
        path("documents/<int:id>/approval/", approval.decide, name="document-approval"),
        path("documents/files/<int:id>/", journals.submission, name="submission"),
        path(
            "documents/files/<int:id>/original/", journals.submission_file, name="submission-file"
        ),
        path(
            "documents/files/<int:id>/signature/",
            journals.submission_signature,
            name="submission-signature",
        ),
        path(
            "documents/files/<int:id>/notices/",
            journals.submission_notices,
            name="submission-notices",
        ),
        path(
            "documents/files/<int:id>/marked/", journals.submission_marked, name="submission-marked"
        ),
        path("documents/attachments/<int:id>/", journals.attachment, name="attachment"),
        path("inbox/", inbox.inbox, name="inbox"),
        path("inbox/<int:id>/", inbox.outgoing, name="outgoing"),
        path("inbox/<int:id>/file/", inbox.outgoing_file, name="outgoing-file"),
        path("inbox/<int:id>/signature/", inbox.outgoing_signature, name="outgoing-signature"),
        path(
            "inbox/<int:id>/copy.pdf", inbox.outgoing_copy, {"ending": "pdf"}, name="outgoing-pdf"
        ),
        path(
            "inbox/<int:id>/copy.xlsx",
            inbox.outgoing_copy,
            {"ending": "xlsx"},
            name="outgoing-xlsx",
        ),
        path("verify/", verify.verify, name="verify"),
        path("formats/", reference.index, name="formats"),
        path("formats/<str:code>.xsd", reference.xsd, name="xsd"),
        path("formats/<str:code>.xlsx", reference.template, name="template"),
        path("formats/<str:code>/blank.<slug:ending>", reference.blank, name="blank"),
        path("formats/<str:code>/sample/", reference.sample, name="sample"),
        path("formats/<str:code>/", reference.describe, name="format"),
    ),
    *for_role(
        ADMINISTRATION,
        path("staff/setup/", home.setup, name="setup"),
        path("staff/mail/", queue.mail, name="mail"),
        path("staff/mail/<int:id>.eml", queue.mail_file, name="mail-file"),
        path("staff/queue/", queue.queue, name="queue"),
        path("staff/queue/documents/<int:id>/", queue.decide_document, name="queue-document"),
        path("staff/queue/jobs/<int:id>/", queue.retry_job, name="queue-job"),
        path("staff/queue/received/<int:id>/", queue.decide_received, name="queue-received"),
        path("staff/queue/letters/", queue.decide_letters, name="queue-letters"),
        path("staff/queue/letters/<int:id>/", queue.decide_letters, name="queue-letters"),
    ),
]
