"""The staff's pages for participants and controllers, their operators, guarantees and demands."""

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from clearing import forms
from clearing.models import Demand, GasTerms, Guarantee, Member, Operator
from clearing.search import members_like
from clearing.services import staff
from clearing.services.unit_of_work import ClearingUnitOfWork
from clearing.views.registers import holdings
from portal.web.access import PageRequest, staff_only
from portal.web.filters import FilterSet, SearchFilter
from portal.web.forms import decide
from portal.web.paging import PAGE_SIZE, page_of
from portal.web.search import Query


class MemberFilter(FilterSet):
    """Filters the list of members."""

    q = SearchFilter("Наименование, ИНН или идентификатор")

    def search(self, rows: QuerySet[Member], name: str, text: str) -> QuerySet[Member]:
        return rows.filter(members_like(Query(text)))


def _page(id: int) -> str:
    return reverse("clearing-member", args=[id])


@staff_only
def members(request: PageRequest) -> HttpResponse:
    filters = MemberFilter(request.GET, Member.objects.select_related("organisation"))
    return render(
        request,
        "clearing/members.html",
        {"filters": filters, "page": page_of(request, filters.rows, "organisation_id")},
    )


@staff_only
def member(request: PageRequest, id: int) -> HttpResponse:
    member, work = get_object_or_404(Member, pk=id), ClearingUnitOfWork(dry=True)
    context = {
        "member": member,
        "held": holdings(work, member.organisation),
        "operators": Operator.objects.filter(organisation=id)
        .select_related("person")
        .order_by("code"),
        "gas_terms": GasTerms.objects.filter(organisation=id, valid_until__gte=work.today).order_by(
            "-id"
        )[:PAGE_SIZE],
    }
    return render(request, "clearing/member.html", context)


@staff_only
def edit(request: PageRequest, id: int | None = None) -> HttpResponse:
    member = get_object_or_404(Member, pk=id) if id else None
    form = forms.MemberForm(request.POST or None, instance=member)
    if form.done_by(request.actor.person):
        messages.success(request, form.notice("Сведения сохранены."))
        return redirect("clearing-member", form.instance.pk)
    lead = member or (
        "Участнику сразу откроются регистры A001, K001 и T001. Чтобы подавать поручения, "
        "его представителям нужна доверенность."
    )
    return render(
        request,
        "form_page.html",
        {"title": "Участник клиринга или контролер", "lead": lead, "form": form},
    )


@staff_only
def operator(request: PageRequest, id: int) -> HttpResponse:
    member = get_object_or_404(Member, pk=id, is_participant=True)
    form = forms.OperatorForm.of(request, member=member)
    return decide(
        request,
        form,
        "Оператор зарегистрирован, уведомление О-01 выдано.",
        _page(id),
        title="Оператор участника клиринга",
        lead=member,
    )


@staff_only
def security_demand(request: PageRequest, id: int) -> HttpResponse:
    member = get_object_or_404(Member, pk=id, is_participant=True)
    form = forms.DemandForm.of(request, member=member)
    title = "Требование о перечислении обеспечительного взноса"
    return decide(
        request,
        form,
        "Требование О-11 выдано.",
        _page(id),
        title=title,
        lead=member,
        button="Выдать",
    )


@staff_only
def deposit_demand(request: PageRequest, id: int) -> HttpResponse:
    guarantee = get_object_or_404(Guarantee, pk=id)
    member = Member.objects.get(pk=guarantee.organisation_id)
    form = forms.DemandForm.of(request, member=member, guarantee=guarantee)
    title = "Требование об уплате гарантийного взноса"
    return decide(
        request,
        form,
        "Требование О-17 выдано.",
        _page(member.pk),
        title=title,
        lead=f"{member}, гарантия {guarantee}",
        button="Выдать",
    )


@staff_only
@require_POST
def close_demand(request: PageRequest, id: int) -> HttpResponse:
    demand = get_object_or_404(Demand, pk=id, contract=None)
    staff.close_demand(id)
    messages.success(request, "Требование закрыто.")
    return redirect(_page(demand.organisation_id))


@staff_only
def write_off(request: PageRequest, id: int) -> HttpResponse:
    guarantee = get_object_or_404(Guarantee, pk=id)
    form = forms.WriteOffForm.of(request, guarantee=guarantee)
    back = _page(guarantee.organisation_id)
    return decide(
        request,
        form,
        "Гарантия снята с учета.",
        back,
        title="Снятие гарантии с учета",
        lead=guarantee,
        button="Снять с учета",
    )
