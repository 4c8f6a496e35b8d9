// What a person is shown: the best journeys for each number of rides, and a few that walk less.
import {call} from "./api.js";
import {instantOf} from "./clock.js";

const CHOICE_JOURNEYS = 4;
const CHOICE_JOURNEYS_IN_WINDOW = 8;

export const walkingOf = journey => parseInt(journey.walking ?? "0s");

// Journeys that are equal in this order differ in their walking alone.
function orderFor({window, arriveBy}) {
  const leaves = (one, other) => instantOf(one.departure) - instantOf(other.departure);
  const arrives = (one, other) => instantOf(one.arrival) - instantOf(other.arrival);
  const rides = (one, other) => one.trips - other.trips;
  const hasRide = (one, other) => Math.sign(one.trips) - Math.sign(other.trips);
  const keys = window ? [hasRide, leaves, rides, arrives] : [rides, arriveBy ? (a, b) => leaves(b, a) : arrives];
  return (one, other) => keys.map(key => key(one, other)).find(Boolean) ?? 0;
}

function merge(request, best, choice) {
  const order = orderFor(request);
  const journeys = [...best.journeys, ...choice.journeys]
    .sort((one, other) => order(one, other) || walkingOf(one) - walkingOf(other))
    .filter((journey, i, all) => !i || order(all[i - 1], journey));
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
