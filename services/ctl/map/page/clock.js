// Times on a region's clocks, whatever the browser's own zone. An instant is in seconds since 1970.

const DAY = 86400;

export const instantOf = timestamp => Date.parse(timestamp) / 1000;
export const minuteOf = timestamp => Math.floor(instantOf(timestamp) / 60);
export const timestampOf = instant => new Date(instant * 1000).toISOString();

export function duration(minutes) {
  if (minutes < 60) return `${minutes || "<1"} min`;
  return `${Math.floor(minutes / 60)} h ${minutes % 60 ? `${minutes % 60} min` : ""}`.trim();
}

export class Clock {
  constructor(timeZone) {
    const fields = ["year", "month", "day", "hour", "minute", "second"].map(field => [field, "numeric"]);
    this.format = new Intl.DateTimeFormat("en-US", {timeZone, hourCycle: "h23", ...Object.fromEntries(fields)});
  }

  // Seconds ahead of UTC.
  offset(instant) {
    const at = Object.fromEntries(this.format.formatToParts(instant * 1000).map(part => [part.type, +part.value]));
    return Date.UTC(at.year, at.month - 1, at.day, at.hour, at.minute, at.second) / 1000 - Math.floor(instant);
  }

  // As {date: "2024-10-30", time: "08:00"}.
  read(instant) {
    const text = timestampOf(instant + this.offset(instant));
    return {date: text.slice(0, 10), time: text.slice(11, 16)};
  }

  // A time that the clocks show twice is the first of the two. One that they skip moves on by the gap.
  instant(date, time) {
    const shown = instantOf(`${date}T${time}Z`);
    const candidates = [shown - this.offset(shown - DAY), shown - this.offset(shown + DAY)];
    return candidates.find(instant => instant + this.offset(instant) === shown) ?? candidates[0];
  }

  // Such as "08:00", or "00:10 +1" on the day after `date`.
  label(instant, date) {
    const shown = this.read(instant);
    const days = (instantOf(shown.date) - instantOf(date)) / DAY;
    return days ? `${shown.time} ${days > 0 ? "+" : "−"}${Math.abs(days)}` : shown.time;
  }
}
