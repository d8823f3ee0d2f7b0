from datetime import date, timedelta

import pytest

from portal.workdays import clock
from portal.workdays.calendar import Calendar
from portal.workdays.models import DayType

# Working days and shortened days of the official production calendars.
OFFICIAL = {
    2022: (247, "22.02 05.03 03.11"),
    2023: (247, "22.02 07.03 03.11"),
    2024: (248, "22.02 07.03 08.05 11.06 02.11"),
    2025: (247, "07.03 30.04 11.06 01.11"),
    2026: (247, "30.04 08.05 11.06 03.11"),
    2027: (247, "20.02 30.04 11.06 03.11"),
}


@pytest.mark.parametrize("year", OFFICIAL)
def test_the_official_calendar(year):
    days = [day for n in range(366) if (day := date(year, 1, 1) + timedelta(n)).year == year]
    calendar = Calendar()
    short = " ".join(f"{day:%d.%m}" for day in days if calendar.type_of(day) == DayType.SHORT)
    assert (sum(map(calendar.is_working, days)), short) == OFFICIAL[year]


def test_counting_steps_over_days_off_in_both_directions():
    assert Calendar().shift(date(2026, 3, 5), 3) == date(2026, 3, 11)
    assert Calendar().shift(date(2026, 3, 12), -4) == date(2026, 3, 5)


def test_staff_override_a_day_and_take_it_back(staff):
    day = date(2026, 3, 3)
    staff.browser.post("/staff/calendar/", {"date": "3.3.26", "type": "off", "reason": "Указ"})
    assert Calendar.load().shift(date(2026, 3, 2), 1) == date(2026, 3, 4)
    assert "Указ" in staff.page("/staff/calendar/2026/")
    staff.browser.post(f"/staff/calendar/{day}/remove/")
    assert Calendar.load().is_working(day)


def test_a_year_with_no_decree_has_the_labour_codes_own_shifts():
    working = Calendar().is_working
    assert not working(date(2028, 11, 6))
    # 8 March 2031 is a Saturday. Only a decree moves the days off of January.
    assert [working(date(2031, 3, day)) for day in (10, 11)] == [False, True]
    assert working(date(2028, 1, 10))


def test_staff_are_warned_of_such_a_year_until_they_have_checked_it(staff):
    warning = "на 2028 год нет переносов"
    clock.set_sandbox_time(clock.at(date(2027, 9, 1)))
    assert warning not in staff.page("/deadlines/")
    clock.set_sandbox_time(clock.at(date(2027, 10, 4)))
    assert warning in staff.page("/deadlines/")
    assert "портал не знает" in staff.page("/staff/calendar/2028/")
    staff.browser.post("/staff/calendar/2028/checked/")
    assert warning not in staff.page("/deadlines/")
