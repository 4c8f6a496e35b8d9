"""Confirms journeys against a real feed's tables. The streets are not known here, so a walk is taken as it is given."""

from itertools import pairwise
from typing import Any

from gtfs_rules import ORDINARY, Feed, seconds_taken, transfer_before

CHANGE_TIME = 60


class RawFeed(Feed):
    def confirm(self, journey: Any) -> None:
        for before, after in pairwise(journey.legs):
            is_joined = before.destination.stop_id == after.origin.stop_id
            assert is_joined or after.ride.stays_on_board or before.destination.position == after.origin.position, (
                journey
            )
        for before, after in pairwise(self.rides_of(journey)):
            walk = seconds_taken(transfer_before(journey, after.legs[0]))
            demand = self.demand(before.alight, after.board)
            needed = walk + CHANGE_TIME if demand == ORDINARY else demand
            assert walk <= needed <= self.departure(after.board) - self.arrival(before.alight), journey

    def is_by_rule(self, journey: Any, leg: Any) -> bool:
        """Whether a row of transfers.txt gives this transfer its time."""
        return any(
            transfer_before(journey, after.legs[0]) == leg and self.demand(before.alight, after.board) != ORDINARY
            for before, after in pairwise(self.rides_of(journey))
        )
