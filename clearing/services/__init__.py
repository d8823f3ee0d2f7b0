"""Operations on clearing's books.

Every write goes through a `ClearingUnitOfWork`, under the clearing lock. `operational_day.py` opens
one, and is the place to start reading.
"""
