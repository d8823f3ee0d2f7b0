"""The path that every regulation's documents share: receive, journal, check, execute, answer.

`channels` hand a file to `intake`, which journals its documents. `processing` judges them, and
`issuing` signs the answers. An app joins in by declaring its kinds, as `kinds.py` describes.
"""
