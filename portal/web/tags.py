"""Filters available in every template."""

from django import template

from portal.formats.values import formatting

register = template.Library()
register.filter(formatting.money)
register.filter(formatting.number)
register.filter(formatting.amount)
register.filter(formatting.counted)
register.filter(formatting.day)
register.filter(formatting.moment)
register.filter(formatting.deadline)
