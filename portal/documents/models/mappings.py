"""The saved mappings of organisations' own tables."""

from dataclasses import asdict

from django.db import models

from portal.formats.reading.tables.mapping import MappedLayout, Mapping
from portal.parties.models import Organisation, Person
from portal.wiring.registry import registry


class TableMapping(models.Model):
    """How one of an organisation's own tables is read."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=50)
    name = models.CharField(max_length=255)
    # The attributes of a `Mapping`. Its columns are pairs, since a JSON object loses their order.
    rules = models.JSONField()
    saved_by = models.ForeignKey(Person, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField()

    def __str__(self) -> str:
        return self.name

    @property
    def mapping(self) -> Mapping:
        return Mapping(**self.rules | {"columns": dict(self.rules["columns"])})

    @mapping.setter
    def mapping(self, mapping: Mapping) -> None:
        self.rules = asdict(mapping) | {"columns": list(mapping.columns.items())}

    @property
    def layout(self) -> MappedLayout:
        kind = registry.kinds[self.kind]
        usual = kind.layout
        assert usual is not None
        own = (each for each in registry.kinds.values() if each.sheet is kind.sheet)
        needs = {name for each in own if each.layout for name in each.layout.needs}
        return MappedLayout(
            usual.format,
            beside=usual.beside,
            not_dashes=usual.not_dashes,
            mapping=self.mapping,
            id=self.pk,
            excluded=tuple(needs),
        )
