"""Document formats, declared once, with the readers and writers that follow from them.

A reader turns a file into a `Content`, which holds only texts. `Format.read` turns that into typed
values and problems. Nothing here touches the database or the clock.
"""
