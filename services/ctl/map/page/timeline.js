// The journeys as bars on one time axis. The chosen one also lists its steps.
import {walkingOf} from "./choice.js";
import {duration, instantOf} from "./clock.js";
import {count, element, styled} from "./dom.js";
import {lineColors, lineName, placeName} from "./legs.js";

const TICK_MINUTES = [1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360, 720, 1440];
const MOST_TICKS = 6;
const VERBS = {walk: "Walk", bike: "Cycle", car: "Drive"};
const BIKES = {BIKES_ALLOWED_YES: "takes bikes", BIKES_ALLOWED_NO: "no bikes"};
const ARRANGEMENTS = {ARRANGEMENT_PHONE_AGENCY: "phone the agency", ARRANGEMENT_TELL_DRIVER: "tell the driver"};

const seconds = span => instantOf(span.arrival) - instantOf(span.departure);
// Counted between the minutes that are shown, so that the figures add up.
const minuteOf = timestamp => Math.floor(instantOf(timestamp) / 60);
const lasting = span => duration(minuteOf(span.arrival) - minuteOf(span.departure));
const distance = metres => (metres < 1000 ? `${metres} m` : `${(metres / 1000).toFixed(1)} km`);
const badge = line => styled(element("span.line", lineName(line)), lineColors(line));

class Timeline {
  constructor({journeys, profile}, clock, date) {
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
      element("small", walkingOf(journey) ? walking : "No walking"),
      element("span", lasting(journey)));
  }

  halt(location, arrival, departure) {
    const wait = arrival && departure && minuteOf(departure) - minuteOf(arrival);
    return element("li.halt", element("time", this.time(departure ?? arrival)), element("i"), element("div",
      element("b", placeName(location)),
      location.platform && element("small", ` · platform ${location.platform}`),
      location.stopCode && element("small", ` · code ${location.stopCode}`),
      wait && element("small", ` · wait ${duration(wait)}`)));
  }

  move(leg) {
    const {ride, transfer} = leg;
    if (!ride) {
      const text = `${this.verb} ${distance(transfer.metres)} · ${lasting(leg)}`;
      return element("li.move.transfer", element("time"), element("i"), element("div", text));
    }
    const facts = [
      ride.tripShortName && `trip ${ride.tripShortName}`,
      ride.headsign && `to ${ride.headsign}`,
      ride.staysOnBoard && "stay on board",
      count(ride.stopsPassed.length + 1, "stop"),
      lasting(leg),
      BIKES[ride.bikesAllowed],
      ARRANGEMENTS[ride.pickup] && `${ARRANGEMENTS[ride.pickup]} to be picked up`,
      ARRANGEMENTS[ride.dropOff] && `${ARRANGEMENTS[ride.dropOff]} to be set down`,
    ];
    return element("li.move", element("time"), styled(element("i"), {color: lineColors(ride.line).background}),
      element("div", badge(ride.line), ` ${facts.filter(Boolean).join(" · ")}`));
  }

  steps({legs}) {
    const rows = legs.flatMap((leg, i) => [this.halt(leg.origin, legs[i - 1]?.arrival, leg.departure), this.move(leg)]);
    return element("ol.steps", ...rows, legs.length && this.halt(legs.at(-1).destination, legs.at(-1).arrival));
  }
}

// Returns the elements to show, and a function that opens one journey. A click on a journey calls onChoose(index).
export function timeline(reply, clock, date, onChoose) {
  const drawing = new Timeline(reply, clock, date);
  const cards = reply.journeys.map((journey, index) => {
    const button = element("button", drawing.summary(journey), drawing.bar(journey));
    button.addEventListener("click", () => onChoose(index));
    return element("article.journey", button);
  });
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
