// The Leaflet map: stops, the two pins, and the answer. A place is a Location of the API.
import {call, turns} from "./api.js";
import {element} from "./dom.js";
import {decodePolyline, lineColors, placeName} from "./legs.js";

const STOPS_PER_CALL = 1000;
const MOST_NAMED_STOPS = 40;
const INK = "#1c2b4a";
const ACCENT = "#2458d3";

const pointOf = ({lat, lon}) => L.latLng(lat, lon);
const label = place => element("span", placeName(place));

function positionOf(point) {
  const {lat, lng} = point.wrap();
  return {lat: Math.max(-90, Math.min(90, lat)), lon: lng};
}

async function stopsAround(box, region) {
  const reach = Math.max(...[box.getNorthEast(), box.getSouthEast()].map(end => box.getCenter().distanceTo(end)));
  const request = {near: positionOf(box.getCenter()), withinMetres: Math.ceil(reach), limit: STOPS_PER_CALL, region};
  return (await call("SearchStops", request)).stops.map(stop => stop.location);
}

function quarters(box) {
  const corners = [box.getNorthWest(), box.getNorthEast(), box.getSouthWest(), box.getSouthEast()];
  return corners.map(corner => L.latLngBounds(corner, box.getCenter()));
}

// A box with more stops than one call returns is asked for in quarters, up to `splits` times over.
async function stopsWithin(box, region, splits) {
  const stops = await stopsAround(box, region);
  if (stops.length < STOPS_PER_CALL || !splits) return stops;
  return (await Promise.all(quarters(box).map(quarter => stopsWithin(quarter, region, splits - 1)))).flat();
}

export class Chart {
  // Calls onStop(stop) for a click on a stop, onPick(place) for one elsewhere, onDrag(end, place) for a moved pin, and
  // onError(error). covered() gives the pixels on its right that are under something else.
  constructor(container, settings, handlers) {
    this.handlers = handlers;
    this.map = L.map(container, {zoomSnap: 0.25, maxZoom: 19, worldCopyJump: true, fadeAnimation: false});
    // Stops can be thousands, so they go on a canvas. It takes the pointer, and what lies above lets it through.
    this.canvas = L.canvas({tolerance: 4});
    this.map.createPane("areas").style.zIndex = 300;
    this.map.createPane("journeys").style.zIndex = 450;
    this.map.getPane("journeys").style.pointerEvents = "none";
    this.stops = L.layerGroup().addTo(this.map);
    this.names = L.layerGroup().addTo(this.map);
    this.answer = L.featureGroup().addTo(this.map);
    this.boarded = L.layerGroup().addTo(this.map);
    this.pointed = L.layerGroup().addTo(this.map);
    this.pins = {origin: this.pin("origin", "A"), destination: this.pin("destination", "B")};
    this.stopsInView = [];
    this.halts = [];
    this.nextTurn = turns();
    L.control.scale({imperial: false}).addTo(this.map);
    if (settings.tiles) {
      const attribution = element("span", settings.tilesCredit).outerHTML;
      L.tileLayer(settings.tiles, {attribution, maxZoom: 19}).addTo(this.map);
    }
    this.map.on("click", event => handlers.onPick({position: positionOf(event.latlng)}));
    this.map.on("moveend", () => this.loadStops().catch(handlers.onError));
  }

  pin(end, letter) {
    const icon = L.divIcon({className: `pin ${end}`, html: element("span", letter), iconSize: [24, 24]});
    const marker = L.marker([0, 0], {icon, draggable: true, keyboard: false});
    marker.on("click", () => marker.place.stopId && this.handlers.onStop(marker.place));
    return marker.on("dragend", () => this.handlers.onDrag(end, {position: positionOf(marker.getLatLng())}));
  }

  showRegion({name, bounds}) {
    this.region = name;
    this.bounds = L.latLngBounds(pointOf(bounds.southWest), pointOf(bounds.northEast));
    this.map.fitBounds(this.bounds, {padding: [60, 60], maxZoom: 16, animate: false});
  }

  showPin(end, place) {
    this.pins[end].place = place;
    if (place) this.pins[end].setLatLng(pointOf(place.position)).addTo(this.map);
    else this.pins[end].remove();
  }

  centre() {
    return positionOf(this.map.getCenter());
  }

  async loadStops() {
    const isNewest = this.nextTurn();
    const view = this.map.getBounds();
    this.map.getContainer().ariaBusy = true;
    try {
      const found = await stopsWithin(view.contains(this.bounds) ? this.bounds.pad(0.01) : view, this.region, 2);
      if (isNewest()) this.showStops(found, view);
    } finally {
      if (isNewest()) this.map.getContainer().ariaBusy = false;
    }
  }

  showStops(found, view) {
    const stops = [...new Map(found.map(stop => [stop.stopId, stop])).values()];
    this.stopsInView = stops.filter(stop => view.contains(pointOf(stop.position)));
    const radius = this.stopsInView.length > 600 ? 1.5 : this.stopsInView.length > 150 ? 2.5 : 4;
    const style = {radius, weight: radius / 2.5, color: "#7d889b", fillColor: "#fff", fillOpacity: 1};
    this.stops.clearLayers();
    for (const stop of stops) {
      L.circleMarker(pointOf(stop.position), {...style, renderer: this.canvas, bubblingMouseEvents: false})
        .bindTooltip(() => label(stop), {direction: "top", className: "stop-hint"})
        .on("click", () => this.handlers.onStop(stop))
        .addTo(this.stops);
    }
    this.nameStops();
  }

  // Names the chosen journey's halts, and the other stops if they are few. No name covers an earlier one.
  nameStops() {
    this.names.clearLayers();
    const taken = [];
    const others = this.stopsInView.length <= MOST_NAMED_STOPS ? this.stopsInView : [];
    for (const stop of [...this.halts, ...others]) {
      const className = this.halts.includes(stop) ? "halt-name" : "stop-name";
      const name = L.tooltip({permanent: true, direction: "bottom", offset: [0, 7], className});
      this.names.addLayer(name.setLatLng(pointOf(stop.position)).setContent(label(stop)));
      const {left, top, right, bottom} = name.getElement().getBoundingClientRect();
      const box = L.bounds([left, top], [right, bottom]);
      if (taken.some(other => other.overlaps(box))) name.getElement().hidden = true;
      else taken.push(box);
    }
  }

  // Marks the stop whose board is open, and the trip that is, if any.
  showBoard(stop, trip) {
    this.boarded.clearLayers();
    const style = {pane: "journeys", interactive: false};
    if (trip) {
      const {background: color} = lineColors(trip.line);
      const look = {...style, color, weight: 9, opacity: 0.45, className: "trip"};
      const box = L.polyline(decodePolyline(trip.polyline), look).addTo(this.boarded).getBounds();
      if (box.isValid() && !this.isInSight(box))
        this.map.fitBounds(box, {...this.padding(60), maxZoom: this.map.getZoom()});
    }
    if (stop?.position) {
      const ring = {...style, radius: 15, weight: 3, color: ACCENT, fillOpacity: 0.12, className: "boarded"};
      L.circleMarker(pointOf(stop.position), ring).addTo(this.boarded);
      if (!trip) this.map.panInside(pointOf(stop.position), this.padding(30));
    }
  }

  // Marks where a step starts. With no position, the mark goes.
  point(position) {
    this.pointed.clearLayers();
    const style = {pane: "journeys", interactive: false, radius: 7, color: "#fff", fillColor: ACCENT, fillOpacity: 1};
    if (position) L.circleMarker(pointOf(position), {...style, className: "pointed"}).addTo(this.pointed);
  }

  clearAnswer() {
    this.point();
    this.answer.clearLayers();
    this.halts = [];
    this.nameStops();
  }

  path(leg, style) {
    L.polyline(decodePolyline(leg.polyline), {pane: "journeys", interactive: false, ...style}).addTo(this.answer);
  }

  showJourneys(journeys, chosen) {
    this.point();
    this.answer.clearLayers();
    const others = journeys.filter(journey => journey !== chosen).flatMap(journey => journey.legs);
    for (const leg of new Map(others.map(other => [other.polyline, other])).values()) {
      const color = leg.ride ? lineColors(leg.ride.line).background : INK;
      this.path(leg, {color, weight: 3, opacity: 0.3, dashArray: leg.ride ? null : "0 7"});
    }
    for (const leg of chosen.legs) {
      const look = leg.ride ? {color: lineColors(leg.ride.line).background} : {color: INK, dashArray: "0 9"};
      this.path(leg, {color: "#fff", weight: 9, opacity: 0.9});
      this.path(leg, {weight: 5, className: leg.ride ? "chosen-ride" : "chosen-transfer", ...look});
    }
    const rides = chosen.legs.filter(leg => leg.ride);
    this.halts = rides.flatMap(leg => [leg.origin, leg.destination]);
    const dot = {pane: "journeys", interactive: false, fillColor: "#fff", fillOpacity: 1, color: INK};
    for (const {ride} of rides) {
      const style = {...dot, radius: 3, weight: 1.5, color: lineColors(ride.line).background};
      for (const {location} of ride.stopsPassed.filter(stop => !stop.isSkipped))
        L.circleMarker(pointOf(location.position), style).addTo(this.answer);
    }
    for (const halt of this.halts)
      L.circleMarker(pointOf(halt.position), {...dot, radius: 5, weight: 2.5}).addTo(this.answer);
    this.nameStops();
  }

  // The areas come smallest first. They are opaque within a pane that is not, so their colours do not mix.
  showAreas(features, colors) {
    this.clearAnswer();
    for (let i = features.length - 1; i >= 0; i--) {
      const style = {fillColor: colors[i], fillOpacity: 1, color: "#fff", weight: 0.7, className: "area"};
      L.geoJSON(features[i], {pane: "areas", interactive: false, style}).addTo(this.answer);
    }
  }

  // Leaflet's padding for a view that keeps clear of the edges, and of what covers the map's right side.
  padding(margin) {
    const right = Math.min(this.handlers.covered(), this.map.getSize().x / 2);
    return {paddingTopLeft: [margin, margin], paddingBottomRight: [margin + right, margin], animate: false};
  }

  isInSight(box) {
    const {x, y} = this.map.getSize(), [right] = this.padding(0).paddingBottomRight;
    const corners = [box.getNorthWest(), box.getSouthEast()].map(end => this.map.latLngToContainerPoint(end));
    return L.bounds([0, 0], [x - right, y]).contains(L.bounds(corners));
  }

  // Moves the map only if part of the answer is out of sight, or all of it is too small to read.
  reveal() {
    const box = this.answer.getBounds();
    for (const pin of Object.values(this.pins)) if (this.map.hasLayer(pin)) box.extend(pin.getLatLng());
    if (!box.isValid()) return;
    const isTiny = this.answer.getLayers().length && this.map.getBoundsZoom(box) > this.map.getZoom() + 1;
    if (isTiny || !this.isInSight(box))
      this.map.fitBounds(box, {...this.padding(60), maxZoom: isTiny ? 17 : this.map.getZoom()});
  }
}
