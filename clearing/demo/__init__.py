"""Clearing in a sandbox: its fictional members and tariffs, and a demo's history."""
