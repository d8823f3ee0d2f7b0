"""Operations on the futures' books. They take turns under the lock of `unit_of_work`."""
