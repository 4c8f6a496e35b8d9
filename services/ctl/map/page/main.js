// Ties the form to the map: any change asks the server again, and the newest answer is shown.
import {call, loadSettings, turns} from "./api.js";
import {Board} from "./board.js";
import {Chart} from "./chart.js";
import {routeWithChoice} from "./choice.js";
import {Clock, duration, instantOf, timestampOf} from "./clock.js";
import {byId, count, element, styled} from "./dom.js";
import {PlaceBox} from "./search.js";
import {timeline} from "./timeline.js";

const BAND_COLORS = ["#f9d949", "#7fcb62", "#25a18e", "#33709c", "#57478f"];
const ENDS = ["origin", "destination"];
const CONTROLS = [
  "view-journeys", "view-isochrones", "direction", "date", "time", "window", "limit", "profile", "slack",
  "max-walking", "speed", "live",
];

const nextTurn = turns();
const boxes = {};
let chart, board, region, clock;

const value = id => byId(id).value;
const wantsIsochrones = () => byId("view-isochrones").checked;
const scheduleOnly = () => !byId("live").checked;
const askedTime = () => value("date") && value("time") && timestampOf(clock.instant(value("date"), value("time")));
const hint = text => element("p.hint", text);
const show = (...elements) => byId("answer").replaceChildren(...elements);
const apiPlace = ({stopId, position}) => (stopId ? {stopId} : {position});

function showError(error) {
  byId("error").hidden = !error;
  byId("error").textContent = error?.message ?? "";
}

function showNotices(notices) {
  byId("notices").replaceChildren(...notices.map(({message}) => element("p.notice", message)));
}

function showHint(text) {
  chart.clearAnswer();
  show(hint(text));
}

function betterFirst(one, other) {
  const arrives = instantOf(one.arrival) - instantOf(other.arrival);
  const leaves = instantOf(other.departure) - instantOf(one.departure);
  return value("direction") === "arriveBy" ? leaves || arrives : arrives || leaves;
}

function showJourneys(reply) {
  const {journeys} = reply;
  showNotices(reply.notices);
  if (!journeys.length) return showHint("There is no way to get there at this time.");
  const handlers = {onChoose: choose, onStop: stop => board.open(stop), onPoint: position => chart.point(position)};
  const {elements, open} = timeline(reply, clock, value("date"), handlers);
  function choose(index) {
    open(index);
    chart.showJourneys(journeys, journeys[index]);
  }
  show(...elements);
  choose(journeys.indexOf([...journeys].sort(betterFirst)[0]));
}

function showIsochrones({geojson, stops, notices}) {
  showNotices(notices);
  const {features} = JSON.parse(geojson);
  chart.showAreas(features, BAND_COLORS);
  const bands = features.map(({properties: {seconds}}, i) => element("li",
    styled(element("i"), {background: BAND_COLORS[i]}),
    element("b", duration(seconds / 60)),
    element("small", count(stops.filter(stop => stop.seconds <= seconds).length, "stop"))));
  const direction = value("direction") === "arriveBy" ? "to" : "from";
  show(hint(`Travel time ${direction} A, with waiting.`), element("ul.legend", ...bands));
}

function routeOptions() {
  const {validity, min, max, valueAsNumber} = byId("speed");
  if (!validity.valid) throw new Error(`Give a speed from ${min} to ${max} km/h, or none for the usual one.`);
  const limits = {maxWalking: value("max-walking") || undefined, speedKmh: valueAsNumber || undefined};
  return {...limits, directions: true, scheduleOnly: scheduleOnly()};
}

// Returns a function that shows the answer.
async function answer() {
  const [origin, destination] = ENDS.map(end => boxes[end].place);
  if (!origin) return () => showHint("Click the map or search for a stop to set A. Click a stop for its board.");
  if (!destination && !wantsIsochrones()) return () => showHint("Now set B. Both pins can be dragged.");
  if (!askedTime()) return () => showHint("Pick a date and a time.");
  if (byId("date").validity.rangeUnderflow || byId("date").validity.rangeOverflow) await checkDate();
  const request = {[value("direction")]: askedTime(), region: region.name, profile: value("profile")};
  if (wantsIsochrones()) {
    const cutoffSeconds = BAND_COLORS.map((_, i) => (60 * value("limit") * (i + 1)) / BAND_COLORS.length);
    const options = {scheduleOnly: scheduleOnly()};
    const reply = await call("Isochrone", {...request, place: apiPlace(origin), cutoffSeconds, options});
    return () => showIsochrones(reply);
  }
  const ends = {origin: apiPlace(origin), destination: apiPlace(destination), language: navigator.language};
  const asked = {...request, ...ends, window: value("window") || undefined, options: routeOptions()};
  const reply = await routeWithChoice(asked, value("slack"));
  return () => showJourneys(reply);
}

async function ask() {
  const isNewest = nextTurn();
  document.body.classList.toggle("isochrones", wantsIsochrones());
  chart.showPin("origin", boxes.origin.place);
  chart.showPin("destination", wantsIsochrones() ? null : boxes.destination.place);
  byId("answer").ariaBusy = true;
  try {
    const showAnswer = await answer();
    if (!isNewest()) return;
    showError(null);
    showNotices([]);
    showAnswer();
    chart.reveal();
  } catch (error) {
    if (!isNewest()) return;
    showError(error);
    showNotices([]);
    chart.clearAnswer();
    show();
  }
  byId("answer").ariaBusy = false;
}

function setPlace(end, place) {
  boxes[end].show(place);
  ask();
}

function fillChoice(id, names) {
  byId(id).replaceChildren(...names.map(name => new Option(name, name)));
  byId(id).hidden = names.length < 2;
}

function showCoverage({firstDate, lastDate, snapshotId, liveSources}) {
  byId("live").parentElement.hidden = !liveSources.length;
  Object.assign(byId("date"), {min: firstDate, max: lastDate});
  byId("about").textContent = `${firstDate} to ${lastDate} · snapshot ${snapshotId}`;
}

// The server may have moved on to a newer snapshot since the page was loaded.
async function checkDate() {
  const {regions} = await call("Describe", {});
  showCoverage(regions.find(({name}) => name === region.name) ?? region);
  const {validity, min, max} = byId("date");
  if (!validity.valid) throw new Error(`The timetable covers ${min} to ${max}. Pick one of those dates.`);
}

function setRegion(chosen) {
  region = chosen;
  clock = new Clock(region.timeZone);
  const now = clock.read(Date.now() / 1000);
  const isCovered = region.firstDate <= now.date && now.date <= region.lastDate;
  byId("date").value = isCovered ? now.date : region.firstDate;
  byId("time").value = isCovered ? now.time : "08:00";
  byId("region").value = region.name;
  byId("zone").textContent = `Times in ${region.timeZone}`;
  showCoverage(region);
  fillChoice("profile", region.profiles);
  for (const end of ENDS) boxes[end].show(null);
  board.close();
  chart.showRegion(region);
  ask();
}

async function findStops(name) {
  const {stops} = await call("SearchStops", {name, near: chart.centre(), limit: 8, region: region.name});
  return stops.map(stop => stop.location);
}

function swap() {
  const origin = boxes.origin.place;
  boxes.origin.show(boxes.destination.place);
  setPlace("destination", origin);
}

async function start() {
  const settings = await loadSettings();
  const {regions} = await call("Describe", {});
  chart = new Chart(byId("map"), settings, {
    onPick: place => setPlace(boxes.origin.place && !wantsIsochrones() ? "destination" : "origin", place),
    onStop: stop => board.open(stop),
    onDrag: setPlace,
    covered: () => (byId("board").offsetLeft > 0 ? innerWidth - byId("board").offsetLeft : 0),
    onError: showError,
  });
  board = new Board(byId("board"), {
    context: () => ({region: region.name, clock, date: value("date"), time: askedTime(), scheduleOnly: scheduleOnly()}),
    onPick: setPlace,
    onShow: (stop, trip) => chart.showBoard(stop, trip),
  });
  for (const end of ENDS)
    boxes[end] = new PlaceBox(byId(end), {find: findStops, onPick: place => setPlace(end, place), onError: showError});
  // A walker's speed is not a cyclist's.
  byId("profile").addEventListener("change", () => (byId("speed").value = ""));
  for (const id of CONTROLS) byId(id).addEventListener("change", ask);
  for (const id of ["date", "time", "live"]) byId(id).addEventListener("change", () => board.refresh());
  byId("swap").addEventListener("click", swap);
  byId("region").addEventListener("change", () => setRegion(regions[byId("region").selectedIndex]));
  fillChoice("region", regions.map(({name}) => name));
  setRegion(regions.find(({name}) => name === settings.region) ?? regions[0]);
}

start().catch(showError);
