"""The routes of the auctions' pages and REST API."""

from django.urls import path

from auctions import REGULATION, api
from auctions.views import (
    account,
    decisions,
    inquiries,
    live,
    petitions,
    practice,
    proposals,
    public,
    registers,
    room,
    sessions,
    staff,
)
from portal.web.roles import for_role

urlpatterns = for_role(
    REGULATION,
    path("api/v1/auctions/sessions/", api.Sessions.as_view()),
    path("api/v1/auctions/sessions/<int:pk>/", api.SessionDetail.as_view()),
    path("api/v1/auctions/sessions/<int:pk>/bids/", api.SessionBids.as_view()),
    path("api/v1/auctions/bids/", api.Bids.as_view()),
    path("api/v1/auctions/contracts/", api.Contracts.as_view()),
    path("api/v1/auctions/proposals/", api.Proposals.as_view()),
    path("auctions/", sessions.sessions, name="auctions"),
    path("auctions/<int:id>/", room.room, name="auction"),
    path("auctions/<int:id>/live/", live.live, name="auction-live"),
    path("auctions/practice/", practice.open_auction, name="auction-practice"),
    path("auctions/schedule/", public.index, name="auction-public"),
    path("auctions/schedule/<date:day>/", public.day_schedule, name="auction-schedule"),
    path(
        "auctions/schedule/<date:day>/<int:version>/", public.day_schedule, name="auction-schedule"
    ),
    path(
        "auctions/schedule/<date:day>/<int:version>.xlsx",
        public.schedule_file,
        name="auction-schedule-file",
    ),
    path("auctions/proposals/", proposals.proposals, name="auction-proposals"),
    path("auctions/proposals/<int:id>/", proposals.proposal, name="auction-proposal"),
    path(
        "auctions/proposals/<int:id>/<str:code>.docx", proposals.filled_blank, name="auction-blank"
    ),
    path("auctions/bids/", registers.bids, name="auction-bids"),
    path("auctions/bids/refused/", registers.refused_bids, name="auction-refused-bids"),
    path("auctions/contracts/", registers.contracts, name="auction-contracts"),
    path("auctions/contracts/<int:id>/", registers.contract, name="auction-contract"),
    path("auctions/petitions/", petitions.petitions, name="auction-petitions"),
    path("auctions/petitions/<int:id>/", petitions.petition, name="auction-petition"),
    path("auctions/inquiries/", inquiries.inquiries, name="auction-inquiries"),
    path("auctions/account/", account.own_account, name="auction-account"),
    path("staff/auctions/", staff.overview, name="auction-desk"),
    path("staff/auctions/announce/", decisions.announce, name="auction-announce"),
    path("staff/auctions/days/<date:day>/suspend/", decisions.suspend, name="auction-suspend"),
    path("staff/auctions/days/<date:day>/resume/", decisions.resume, name="auction-resume"),
    path("staff/auctions/sessions/<int:id>/journal/", staff.journal, name="auction-journal"),
    path("staff/auctions/sessions/<int:id>/move/", decisions.move, name="auction-move"),
    path("staff/auctions/proposals/<int:id>/approve/", decisions.approve, name="auction-approve"),
    path("staff/auctions/proposals/<int:id>/decline/", decisions.decline, name="auction-decline"),
    path("staff/auctions/proposals/<int:id>/price/", decisions.set_price, name="auction-price"),
    path(
        "staff/auctions/proposals/<int:id>/next-price/",
        decisions.set_next_price,
        name="auction-next-price",
    ),
    path(
        "staff/auctions/inquiries/<int:id>/", decisions.close_inquiry, name="auction-inquiry-close"
    ),
    path("staff/auctions/petitions/<int:id>/", decisions.answer, name="auction-answer"),
    path("staff/auctions/commodities/new/", decisions.admit_commodity, name="auction-commodity"),
    path(
        "staff/auctions/commodities/<int:id>/exclude/",
        decisions.exclude_commodity,
        name="auction-exclude",
    ),
    path("staff/auctions/participants/", account.participants, name="auction-participants"),
    path("staff/auctions/participants/new/", decisions.admit, name="auction-admit"),
    path("staff/auctions/participants/<int:id>/", account.participant, name="auction-participant"),
    path("staff/auctions/participants/<int:id>/edit/", decisions.admit, name="auction-admit"),
    path(
        "staff/auctions/participants/<int:id>/measure/",
        decisions.take_measure,
        name="auction-measure",
    ),
    path(
        "staff/auctions/participants/<int:id>/restore/", decisions.restore, name="auction-restore"
    ),
    path(
        "staff/auctions/participants/<int:id>/inquiry/", decisions.inquire, name="auction-inquire"
    ),
    path(
        "staff/auctions/participants/<int:id>/payment/",
        decisions.record_payment,
        name="auction-payment",
    ),
)
