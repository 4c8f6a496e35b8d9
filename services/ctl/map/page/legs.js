// How a leg looks and what it is called, on the timeline and on the map alike.
import {element, styled} from "./dom.js";

export const ARRANGEMENTS = {ARRANGEMENT_PHONE_AGENCY: "phone the agency", ARRANGEMENT_TELL_DRIVER: "tell the driver"};
const PALETTE = ["#2458d3", "#b8336a", "#0b7a75", "#7a44c2", "#b45309", "#3f7d20"];

const validColor = text => (/^[0-9a-f]{6}$/i.test(text ?? "") ? `#${text}` : null);

function brightness(color) {
  const [red, green, blue] = [1, 3, 5].map(at => parseInt(color.slice(at, at + 2), 16) / 255);
  return 0.299 * red + 0.587 * green + 0.114 * blue;
}

// White is GTFS's default, and would vanish on the map. Such a line gets a colour that follows from its id.
export function lineColors(line) {
  const own = validColor(line.color);
  const hash = [...(line.id ?? "")].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 9973, 0);
  const background = own && brightness(own) < 0.93 ? own : PALETTE[hash % PALETTE.length];
  return {background, color: brightness(background) > 0.6 ? "#111" : "#fff"};
}

export const lineName = line => line.name ?? line.longName ?? line.id ?? "";
export const badge = line => styled(element("span.line", lineName(line)), lineColors(line));
export const distance = metres => (metres < 1000 ? `${metres} m` : `${(metres / 1000).toFixed(1)} km`);

export const placeName = ({name, stopId, position}) =>
  name ?? stopId ?? `${position.lat.toFixed(5)}, ${position.lon.toFixed(5)}`;

// The points of an encoded polyline, as [lat, lon].
export function decodePolyline(text = "") {
  const points = [];
  const sums = [0, 0];
  let axis = 0, value = 0, shift = 0;
  for (const letter of text) {
    const bits = letter.charCodeAt(0) - 63;
    value |= (bits & 31) << shift;
    shift += 5;
    if (bits & 32) continue;
    sums[axis] += value & 1 ? ~(value >> 1) : value >> 1;
    if (axis) points.push(sums.map(sum => sum / 1e5));
    [axis, value, shift] = [1 - axis, 0, 0];
  }
  return points;
}
