// The journeys as bars on one time axis. The chosen one also lists its steps.
import {walkingOf} from "./choice.js";
import {duration, instantOf, minuteOf} from "./clock.js";
import {directions} from "./directions.js";
import {button, count, element, styled} from "./dom.js";
import {ARRANGEMENTS, badge, distance, lineColors, lineName, placeName} from "./legs.js";
import {alertBox, alertMark, delayTag, liveTime, minutesLate, movedTag} from "./live.js";

const TICK_MINUTES = [1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360, 720, 1440];
const MOST_TICKS = 6;
const VERBS = {walk: "Walk", bike: "Cycle", car: "Drive"};
const BIKES = {BIKES_ALLOWED_YES: "takes bikes", BIKES_ALLOWED_NO: "no bikes"};

const seconds = span => instantOf(span.arrival) - instantOf(span.departure);
// Counted between the minutes that are shown, so that the figures add up.
const lasting = span => duration(minuteOf(span.arrival) - minuteOf(span.departure));

// A leg's two ends, each with what live data says of it.
const startOf = leg => ({
  location: leg.origin, time: leg.departure, scheduled: leg.scheduledDeparture,
  isLive: leg.departureIsLive && !leg.ride.isAdded, movedFrom: leg.scheduledOrigin,
});
const endOf = leg => ({
  location: leg.destination, time: leg.arrival, scheduled: leg.scheduledArrival,
  isLive: leg.arrivalIsLive && !leg.ride.isAdded, movedFrom: leg.scheduledDestination,
});

function worstDelay({legs}) {
  const delays = legs.flatMap(leg => [startOf(leg), endOf(leg)]).map(end => minutesLate(end.time, end.scheduled));
  const worst = Math.max(0, ...delays);
  return worst && Object.assign(element("span.tag.late", `+${worst}`), {title: `A ride is ${worst} min late`});
}

class Timeline {
  constructor({journeys, profile}, clock, date, handlers) {
    this.handlers = handlers;
    this.clock = clock;
    this.time = timestamp => clock.label(instantOf(timestamp), date);
    this.verb = VERBS[/^[a-z]*/.exec(profile)[0]] ?? "Travel";
    this.start = Math.min(...journeys.map(journey => instantOf(journey.departure)));
    this.length = Math.max(60, ...journeys.map(journey => instantOf(journey.arrival) - this.start));
  }

  share(length) {
    return `${(100 * length) / this.length}%`;
  }

  axis() {
    const step = 60 * (TICK_MINUTES.find(minutes => this.length / (60 * minutes) <= MOST_TICKS) ?? this.length / 240);
    const offset = this.clock.offset(this.start);
    const ticks = element("div");
    const first = Math.ceil((this.start + offset) / step) * step - offset;
    for (let at = first; at < this.start + 0.92 * this.length; at += step)
      ticks.append(styled(element("span", this.clock.read(at).time), {left: this.share(at - this.start)}));
    return element("div.axis", ticks);
  }

  bar(journey) {
    return element("span.bar", ...journey.legs.map(leg => {
      const piece = leg.ride ? styled(element("span.ride"), lineColors(leg.ride.line)) : element("span.transfer");
      piece.title = `${leg.ride ? lineName(leg.ride.line) : this.verb}, ${lasting(leg)}`;
      return styled(piece, {left: this.share(instantOf(leg.departure) - this.start), width: this.share(seconds(leg))});
    }));
  }

  summary(journey) {
    const metres = journey.legs.reduce((sum, leg) => sum + (leg.transfer?.metres ?? 0), 0);
    const walking = `${this.verb} ${duration(Math.floor(walkingOf(journey) / 60))} · ${distance(metres)}`;
    return element("span.summary",
      element("b", `${this.time(journey.departure)} – ${this.time(journey.arrival)}`),
      element("span.lines", ...journey.legs.map(leg => leg.ride && badge(leg.ride.line))),
      worstDelay(journey),
      alertMark(journey.legs.flatMap(leg => leg.alerts)),
      element("small", walkingOf(journey) ? walking : "No walking"),
      element("span", lasting(journey)));
  }

  // Between the end of one leg and the start of the next, of which one may be missing.
  halt(end, start) {
    const {location} = start ?? end;
    const shown = start?.isLive || !end?.isLive ? start ?? end : end;
    const wait = end && start && minuteOf(start.time) - minuteOf(end.time);
    const name = element("b", placeName(location));
    const arrivesLate = shown !== end && end?.isLive && minutesLate(end.time, end.scheduled);
    return element("li.halt", liveTime(this.time, shown.time, shown.scheduled), element("i"), element("div",
      location.stopId ? button("button", () => this.handlers.onStop(location), name) : name,
      location.platform && element("small", ` · platform ${location.platform}`),
      location.stopCode && element("small", ` · code ${location.stopCode}`),
      arrivesLate && element("small", ` · arrives ${this.time(end.time)}, due ${this.time(end.scheduled)}`),
      wait && element("small", ` · wait ${duration(wait)}`),
      shown.isLive && delayTag(shown.time, shown.scheduled),
      movedTag(start?.movedFrom ?? end?.movedFrom)));
  }

  transfer(leg) {
    const {metres, steps} = leg.transfer;
    const text = `${this.verb} ${distance(metres)} · ${lasting(leg)}`;
    const content = steps.length
      ? element("details", element("summary", text), directions(steps, this.handlers.onPoint))
      : text;
    return element("li.move.transfer", element("time"), element("i"), element("div", content));
  }

  move(leg) {
    const {ride} = leg;
    if (!ride) return this.transfer(leg);
    const facts = [
      ride.tripShortName && `trip ${ride.tripShortName}`,
      ride.headsign && `to ${ride.headsign}`,
      ride.staysOnBoard && "stay on board",
      ride.isAdded && "extra trip",
      count(ride.stopsPassed.filter(stop => !stop.isSkipped).length + 1, "stop"),
      lasting(leg),
      BIKES[ride.bikesAllowed],
      ARRANGEMENTS[ride.pickup] && `${ARRANGEMENTS[ride.pickup]} to be picked up`,
      ARRANGEMENTS[ride.dropOff] && `${ARRANGEMENTS[ride.dropOff]} to be set down`,
    ];
    return element("li.move", element("time"), styled(element("i"), {color: lineColors(ride.line).background}),
      element("div", badge(ride.line), ` ${facts.filter(Boolean).join(" · ")}`, ...leg.alerts.map(alertBox)));
  }

  steps({legs}) {
    const rows = legs.flatMap((leg, i) => [this.halt(legs[i - 1] && endOf(legs[i - 1]), startOf(leg)), this.move(leg)]);
    return element("ol.steps", ...rows, legs.length && this.halt(endOf(legs.at(-1))));
  }
}

// Returns the elements to show, and a function that opens one journey. It calls onChoose(index) for a click on a
// journey, onStop(location) for one on a stop, and onPoint(position) as directions.js does.
export function timeline(reply, clock, date, handlers) {
  const drawing = new Timeline(reply, clock, date, handlers);
  const cards = reply.journeys.map((journey, index) => element("article.journey",
    button("button", () => handlers.onChoose(index), drawing.summary(journey), drawing.bar(journey))));
  function open(chosen) {
    cards.forEach((card, index) => {
      card.classList.toggle("chosen", index === chosen);
      card.firstChild.setAttribute("aria-expanded", index === chosen);
      card.querySelector(".steps")?.remove();
    });
    cards[chosen].append(drawing.steps(reply.journeys[chosen]));
    // Its steps if there is room, and its bar in any case.
    for (const part of [cards[chosen], cards[chosen].firstChild]) part.scrollIntoView({block: "nearest"});
  }
  return {elements: [drawing.axis(), ...cards], open};
}
