"""Checks arrive-by and windows against plain depart-at requests."""

from typing import Any

from api import router_pb2
from programs import PATIENCE

Outcome = tuple[int, int, int]  # departure, arrival and trips


def outcomes(reply: Any) -> list[Outcome]:
    return [(journey.departure.seconds, journey.arrival.seconds, journey.trips) for journey in reply.journeys]


def with_rides(reply: Any) -> list[Outcome]:
    return [outcome for outcome in outcomes(reply) if outcome[2]]


class PlacePair:
    """Two places and options, to ask about at many times."""

    def __init__(self, router: Any, request: Any) -> None:
        self.router, self.request = router, request

    def ask(self, kind: str, time: int, window: int = 0, cursor: str = "") -> Any:
        request = router_pb2.RouteRequest(window={"seconds": window}, cursor=cursor)
        request.MergeFrom(self.request)
        getattr(request, kind).seconds = time
        return self.router.Route(request, timeout=PATIENCE)

    def can_make(self, departure: int, arrival: int, trips: int) -> bool:
        return any(a <= arrival and t <= trips for _, a, t in outcomes(self.ask("depart_at", departure)))

    def check_arrive_by(self, time: int) -> int:
        """Returns how many journeys with rides it checked, as does check_window."""
        reply = self.ask("arrive_by", time)
        for departure, arrival, trips in outcomes(reply):
            assert arrival <= time and self.can_make(departure, arrival, trips)
            assert not self.can_make(departure + 1, time, trips)
        return len(with_rides(reply))

    def check_window(self, kind: str, time: int, window: int) -> int:
        found = with_rides(self.ask(kind, time, window))
        assert found == sorted(set(found), key=lambda outcome: (outcome[0], outcome[2]))
        for departure, arrival, trips in found:
            assert self.can_make(departure, arrival, trips)
            assert not self.can_make(departure + 1, arrival, trips)
            assert not self.can_make(departure, arrival - 1, trips)
            assert not self.can_make(departure, arrival, trips - 1)

        # Answers change only at a journey's free end, so these moments get all that any moment does.
        free, fixed, step = (0, 1, 1) if kind == "depart_at" else (1, 0, -1)
        first, last = sorted((time, time + step * window))
        moments = {first, last} | {outcome[free] + shift for outcome in found for shift in (0, step)}
        replies = [self.ask(kind, moment) for moment in moments if first <= moment <= last]
        expected = {(outcome[fixed], outcome[2]) for reply in replies for outcome in with_rides(reply)}
        assert {(outcome[fixed], outcome[2]) for outcome in found} == expected
        return len(found)

    def check_pages(self, kind: str, time: int, window: int) -> None:
        """Three pages in a row hold what one window three times as long does."""
        middle = self.ask(kind, time, window)
        sides = [self.ask(kind, 0, window, cursor) for cursor in (middle.earlier_cursor, middle.later_cursor)]
        whole = self.ask(kind, time - window if kind == "depart_at" else time + window, 3 * window)
        assert sorted(with_rides(middle) + outcomes(sides[0]) + outcomes(sides[1])) == sorted(with_rides(whole))
