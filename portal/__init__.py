"""The Django project, and the layer that all five regulations share."""

from portal import compat

compat.install()
