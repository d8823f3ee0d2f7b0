"""What a new installation still has to set up. Each app lists its steps in its manifest."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from django.urls import reverse

from portal.wiring.registry import registry

if TYPE_CHECKING:
    from portal.parties.actors import Actor

# Every exchange needs the first part. It may have no use for the others.
FIRST = "Биржа и участники"


@dataclass(frozen=True, order=True)
class SetupStep:
    """One thing to set up, with the page where it is done and the test of whether it is."""

    order: int
    part: str
    title: str
    hint: str
    route: str
    is_done: Callable[[], bool] = field(compare=False)
    args: tuple[str, ...] = ()


@dataclass(frozen=True)
class Line:
    """A step as one member of staff sees it."""

    step: SetupStep
    is_done: bool
    # Empty for someone who lacks its role.
    url: str


@dataclass(frozen=True)
class Checklist:
    """All the steps in order, as one member of staff sees them."""

    lines: list[Line]

    @property
    def done(self) -> int:
        return sum(each.is_done for each in self.lines)

    @property
    def next(self) -> Line | None:
        return next((each for each in self.lines if not each.is_done), None)

    @property
    def is_beginning(self) -> bool:
        """Checks whether a step that every exchange needs is still undone."""
        return any(each.step.part == FIRST and not each.is_done for each in self.lines)


def for_actor(actor: "Actor") -> Checklist:
    urls = [reverse(each.route, args=each.args) for each in registry.setup_steps]
    return Checklist([
        Line(step, step.is_done(), url if actor.may_open(url) else "")
        for step, url in zip(registry.setup_steps, urls, strict=True)
    ])  # fmt: skip
