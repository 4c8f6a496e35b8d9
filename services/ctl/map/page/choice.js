// What a person is shown: the best journeys for each number of rides, and a few that walk less.
import {call} from "./api.js";
import {instantOf} from "./clock.js";

const CHOICE_JOURNEYS = 4;
const CHOICE_JOURNEYS_IN_WINDOW = 8;

export const walkingOf = journey => parseInt(journey.walking ?? "0s");

const leavesLater = (one, other) => instantOf(other.departure) - instantOf(one.departure);
const arrivesSooner = (one, other) => instantOf(one.arrival) - instantOf(other.arrival);
const leavesSooner = (one, other) => leavesLater(other, one);
const ridesLess = (one, other) => one.trips - other.trips;
const hasNoRide = (one, other) => Math.sign(one.trips) - Math.sign(other.trips);
const walksLess = (one, other) => walkingOf(one) - walkingOf(other);
const inTurn = (...orders) => (one, other) => orders.map(order => order(one, other)).find(Boolean) ?? 0;

// Of the journeys that tie in the server's order, a longer one stays only if it walks less.
function merge({window, arriveBy}, best, choice) {
  const order = window
    ? inTurn(hasNoRide, leavesSooner, ridesLess, arrivesSooner)
    : inTurn(ridesLess, arriveBy ? leavesLater : arrivesSooner);
  const journeys = [...best.journeys, ...choice.journeys]
    .sort(inTurn(order, leavesLater, arrivesSooner, walksLess))
    .filter((journey, i, all) => !i || order(all[i - 1], journey) || walksLess(journey, all[i - 1]) < 0);
  // A notice that says why there is no ride may hold no longer.
  const {notices} = best.journeys.some(journey => journey.trips) ? best : choice;
  return {...best, journeys, notices};
}

function withoutChoice(best, reason) {
  return {...best, notices: [...best.notices, {message: `Journeys with less walking are left out. ${reason}`}]};
}

// A RouteResponse. With no slack it has the best journeys alone.
export async function routeWithChoice(request, slack) {
  const best = await call("Route", request);
  if (!slack) return best;
  const maxJourneys = request.window ? CHOICE_JOURNEYS_IN_WINDOW : CHOICE_JOURNEYS;
  const options = {...request.options, lessWalking: true, slack, maxJourneys};
  return call("Route", {...request, options}).then(
    choice => (choice.snapshotId === best.snapshotId
      ? merge(request, best, choice)
      : withoutChoice(best, "The timetable has just changed.")),
    error => withoutChoice(best, error.message));
}
