"""Clearing in a sandbox: its fictional members and tariffs, and a demo's history."""

from clearing import powers
from clearing.demo import furnishing, history
from portal.sandbox import roles

roles.grant(powers.OPERATE, roles.TRADERS)
roles.grant(powers.CONTROL, ["controller"])
roles.furnishers.append(furnishing.furnish)
# Its morning comes before the trading day that is loaded in the evening.
roles.historians.insert(0, history.make_day)
