"""The operations on the auctions' books.

Those that could conflict take turns under one lock, `scheduling.lock`. Bids are the exception: each
takes only the lock on its session's row.
"""
