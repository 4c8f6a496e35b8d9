// What live data adds to journeys, boards and trips: delays, cancellations and alerts.
import {minuteOf} from "./clock.js";
import {element} from "./dom.js";
import {placeName} from "./legs.js";

// Counted between the minutes that are shown, so that the figures add up.
export const minutesLate = (time, scheduled) => (scheduled ? minuteOf(time) - minuteOf(scheduled) : 0);

// For a time that is a prediction.
export function delayTag(time, scheduled) {
  const late = minutesLate(time, scheduled);
  if (!late) return element("span.tag.on-time", "on time");
  return element("span.tag.late", `${Math.abs(late)} min ${late > 0 ? "late" : "early"}`);
}

export const warningTag = text => element("span.tag.late", text);

export const movedTag = scheduled =>
  scheduled && warningTag(`moved from ${scheduled.platform ? `platform ${scheduled.platform}` : placeName(scheduled)}`);

// The time, and under it the timetable's if that differs. `label` turns a timestamp into text.
export function liveTime(label, time, scheduled) {
  return element("time", label(time), minutesLate(time, scheduled) && element("s", label(scheduled)));
}

function link(url) {
  if (!/^https?:\/\//i.test(url ?? "")) return null;
  return Object.assign(element("a", "More"), {href: url, target: "_blank", rel: "noopener noreferrer"});
}

export function alertBox({header, description, url, language, effect, severity}) {
  const named = effect !== "ALERT_EFFECT_UNSPECIFIED" && `${effect}`.replace("ALERT_EFFECT_", "").replaceAll("_", " ");
  const title = element("b", header ?? (named ? named[0] + named.slice(1).toLowerCase() : "Alert"));
  const rest = [description !== header && description && element("p", description), link(url)].filter(Boolean);
  const box = rest.length ? element("details.alert", element("summary", title), ...rest) : element("div.alert", title);
  box.classList.toggle("severe", severity === "ALERT_SEVERITY_SEVERE");
  if (language) box.lang = language;
  return box;
}

export const alertKey = ({id, header, description}) => JSON.stringify([id, header, description]);

export function alertMark(alerts) {
  if (!alerts.length) return null;
  const title = alerts.map(({header}) => header ?? "Alert").join("\n");
  return Object.assign(element("span.mark", "!"), {title, role: "img", ariaLabel: title});
}
