"""How the apps plug into the portal.

Each app lists all that it offers in its `manifest.py`. When Django starts, the manifests are
collected in `registry`, where the portal looks things up, and system checks verify them.
"""
