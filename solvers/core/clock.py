"""An instance's optional calendar: what time 0 is, and how long one unit lasts."""

from datetime import datetime, timedelta

from pydantic import Field

from solvers.core.errors import InputError
from solvers.core.schema import Form, Real


class Clock(Form):
    origin: datetime
    minutes: Real = Field(60, gt=0)

    @property
    def hours(self) -> float:
        """The length of one unit of time, in hours."""
        return self.minutes / 60

    def at(self, time: float) -> datetime:
        try:
            return self.origin + timedelta(minutes=time * self.minutes)
        except OverflowError:
            raise InputError(f"time {time} falls outside the calendar", "clock") from None


def shown(time: float, clock: Clock | None) -> float | datetime:
    """A time as a person reads it: a date and time where there is a clock."""
    return time if clock is None else clock.at(time)
