"""The search page, which asks every source that the apps' manifests list."""

from itertools import islice

from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse

from portal.reference import cache
from portal.web import search
from portal.web.access import PageRequest, signed_in
from portal.wiring.registry import registry


class SearchForm(forms.Form):
    """The text to search for."""

    q = forms.CharField(max_length=200)


@signed_in
@cache.in_use()
def find(request: PageRequest) -> HttpResponse:
    form, actor, groups = SearchForm(request.GET), request.actor, []
    if form.is_valid():
        query = search.Query(form.cleaned_data["q"])
        for source in registry.search:
            allowed = (each for each in source.find(actor, query) if actor.may_open(each.url))
            if hits := list(islice(allowed, search.MOST)):
                is_cut = len(hits) == search.MOST
                more = reverse(source.more, query={"q": query.text}) if source.more else ""
                groups.append({"title": source.title, "hits": hits, "is_cut": is_cut, "more": more})
    context = {"searched": form.cleaned_data.get("q", ""), "groups": groups}
    return render(request, "search.html", context)
