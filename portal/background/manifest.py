"""All that the background work offers to the portal."""

from portal.background import jobs
from portal.wiring.manifests import Manifest

MANIFEST = Manifest(duties=[jobs.DUTY])
