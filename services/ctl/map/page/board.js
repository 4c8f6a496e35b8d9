// The card over the map: a stop's board, or one of its trips.
import {call, turns} from "./api.js";
import {instantOf} from "./clock.js";
import {button, element} from "./dom.js";
import {ARRANGEMENTS, badge, placeName} from "./legs.js";
import {alertBox, alertKey, alertMark, delayTag, liveTime, movedTag, warningTag} from "./live.js";

const ROWS = 10;

function status({isCancelled, isAdded, isLive, scheduledLocation}, time, scheduled) {
  if (isCancelled) return warningTag(scheduledLocation ? "not from here" : "cancelled");
  return isAdded ? element("span.tag.on-time", "extra trip") : isLive && delayTag(time, scheduled);
}

const goal = row => row.headsign ?? placeName(row.destination);
const facts = (...texts) => element("small", texts.filter(Boolean).join(" · "));

export class Board {
  // context() gives {region, clock, date, time, scheduleOnly}, with no time while the form has none. It calls
  // onPick(end, place) to set A or B, and onShow(stop, trip) with what it shows, of which either may be missing.
  constructor(card, handlers) {
    this.card = card;
    this.handlers = handlers;
    this.nextTurn = turns();
    card.addEventListener("keydown", event => event.key === "Escape" && this.close());
  }

  open(stop) {
    Object.assign(this, {stop, arrivals: false});
    this.card.hidden = false;
    this.card.focus({preventScroll: true});
    this.card.replaceChildren(this.heading(placeName(stop)));
    this.showBoard();
  }

  close() {
    this.nextTurn();
    Object.assign(this.card, {hidden: true, ariaBusy: null}).replaceChildren();
    this.stop = null;
    this.handlers.onShow();
  }

  refresh() {
    if (this.stop) this.showBoard();
  }

  heading(...title) {
    const close = Object.assign(button("button.close", () => this.close(), "×"), {title: "Close", ariaLabel: "Close"});
    return element("header", element("h2", ...title), close);
  }

  // `load` gives the elements to show below the head, and the trip that they are about, if any.
  async show(head, load) {
    const isNewest = this.nextTurn();
    const {clock, date, time, region, scheduleOnly} = this.handlers.context();
    this.label = timestamp => clock.label(instantOf(timestamp), date);
    this.card.ariaBusy = true;
    const {elements, trip} = await load({region, scheduleOnly, language: navigator.language}, time)
      .catch(error => ({elements: [element("p.notice", error.message)]}));
    if (!isNewest()) return;
    const hadFocus = this.card.contains(document.activeElement);
    this.card.replaceChildren(...head, element("div.content", ...elements));
    this.card.querySelector(".here")?.scrollIntoView({block: "nearest"});
    if (hadFocus) this.card.focus({preventScroll: true});
    this.handlers.onShow(this.stop, trip);
    this.card.ariaBusy = null;
  }

  showBoard(cursor) {
    const {stop, arrivals} = this;
    const pick = end => () => {
      this.close();
      this.handlers.onPick(end, stop);
    };
    const tab = (text, wanted) => Object.assign(
      button("button.tab", () => Object.assign(this, {arrivals: wanted}).showBoard(), text),
      {ariaPressed: arrivals === wanted});
    const actions = element("div.actions", tab("Departures", false), tab("Arrivals", true),
      button("button.from", pick("origin"), "From here"),
      button("button.to.for-journeys", pick("destination"), "To here"));
    const name = [placeName(stop), stop.platform && element("small", ` platform ${stop.platform}`)];
    this.show([this.heading(...name), actions], async (common, time) => {
      if (!time) throw new Error("Pick a date and a time.");
      const [board, {lines}] = await Promise.all([
        call("Departures", {...common, stopId: stop.stopId, time, arrivals, limit: ROWS, cursor}),
        call("Lines", {region: common.region, stopId: stop.stopId}),
      ]);
      return {elements: this.boardElements(board, lines)};
    });
  }

  boardElements({departures, alerts, notices, earlierCursor, laterCursor}, lines) {
    const all = new Map([...alerts, ...departures.flatMap(row => row.alerts)].map(alert => [alertKey(alert), alert]));
    const page = (kind, cursor, text) =>
      Object.assign(button(`button.${kind}`, () => this.showBoard(cursor), text), {disabled: !cursor});
    const badges = lines.map(({line, headsigns}) => Object.assign(badge(line), {title: headsigns.join("\n")}));
    return [
      element("div.serving", ...badges),
      ...notices.map(({message}) => element("p.notice", message)),
      ...[...all.values()].map(alertBox),
      element("div.rows", ...departures.map(row => this.row(row))),
      !departures.length && element("p.hint", "There are none."),
      element("div.actions", page("earlier", earlierCursor, "Earlier"), page("later", laterCursor, "Later")),
    ];
  }

  row(row, words = this.arrivals ? `from ${placeName(row.origin)}` : goal(row)) {
    const {platform} = row.location;
    const made = button("button.departure", () => this.showTrip(row),
      liveTime(this.label, row.time, row.scheduledTime),
      badge(row.line),
      element("span.where", element("b", words), " ",
        facts(row.tripShortName, platform && `platform ${platform}`, row.throughOnly && "only for those on board",
          ARRANGEMENTS[row.arrangement]),
        movedTag(row.scheduledLocation)),
      element("span.status", alertMark(row.alerts), status(row, row.time, row.scheduledTime)));
    made.classList.toggle("cancelled", row.isCancelled);
    return made;
  }

  showTrip({tripId, serviceDate, tripStart, line, headsign, location}) {
    const back = button("button.back", () => this.showBoard(), `‹ ${placeName(this.stop)}`);
    const head = [this.heading(badge(line), headsign && ` to ${headsign}`), element("div.actions", back)];
    this.show(head, async common => {
      const trip = await call("Trip", {...common, tripId, serviceDate, time: tripStart});
      const calls = element("div.rows.calls", ...trip.calls.map((halt, i) => this.halt(halt, trip, i)));
      calls.children[trip.calls.findIndex(halt => halt.location.stopId === location.stopId)]?.classList.add("here");
      const onward = element("div.rows", ...trip.continuesAs.map(next => this.row(next, `goes on to ${goal(next)}`)));
      return {elements: [...trip.alerts.map(alertBox), calls, onward], trip};
    });
  }

  halt(halt, {calls, isAdded}, index) {
    const isLast = index === calls.length - 1;
    const times = isLast ? [halt.arrival, halt.scheduledArrival] : [halt.departure, halt.scheduledDeparture];
    const {location, canBoard, canAlight, isCancelled} = halt;
    const made = button("button.call", () => this.open(location),
      liveTime(this.label, ...times),
      element("span.where", element("b", placeName(location)), " ",
        facts(location.platform && `platform ${location.platform}`,
          !canBoard && !isLast && !isCancelled && "no getting on",
          !canAlight && index && !isCancelled && "no getting off"),
        movedTag(halt.scheduledLocation)),
      element("span.status", status({...halt, isAdded}, ...times)));
    made.classList.toggle("cancelled", isCancelled);
    return made;
  }
}
