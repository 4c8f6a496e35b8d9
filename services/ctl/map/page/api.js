// Calls the query server's HTTP API, and turns failures into sentences.

const SERVICES = {
  Describe: "RouterService", Route: "RouterService", Isochrone: "AnalysisService",
  SearchStops: "StopService", Departures: "StopService", Trip: "StopService", Lines: "StopService",
};
const GONE = "There is no answer from ultractl map. Is it still running?";

// Without one, ultractl passes the calls on.
let api = "";

export async function loadSettings() {
  const settings = await (await fetch("settings.json")).json();
  api = settings.api?.replace(/\/*$/, "/") ?? "";
  return settings;
}

function sentence({code, message}) {
  if (code === "unavailable") return `The query server cannot answer now. (${message})`;
  if (code === "deadline_exceeded") return "The query server took longer than --timeout allows.";
  if (code === "unimplemented") return "The query server is too old to answer this.";
  const text = message
    .replace(/^(origin|place)[\w.]*: /, "Point A: ")
    .replace(/^destination[\w.]*: /, "Point B: ")
    .replace(/^options\.speed_kmh: /, "Speed: ");
  return text[0].toUpperCase() + text.slice(1);
}

export async function call(method, request) {
  const options = {method: "POST", headers: {"Content-Type": "application/json"}, body: JSON.stringify(request)};
  const response = await fetch(`${api}ultra.v1.${SERVICES[method]}/${method}`, options).catch(() => {
    throw new Error(api ? `There is no answer from ${api}. Does it run with --cors-origin ${location.origin}?` : GONE);
  });
  // What a gateway in between has to say may not be JSON.
  const reply = await response.json().catch(() => null);
  if (response.ok && reply) return reply;
  throw new Error(sentence(reply?.message ? reply : {code: "unavailable", message: `HTTP ${response.status}`}));
}

// Answers can overtake each other. Each call of the result gives a test for whether it is still the newest.
export function turns() {
  let newest = 0;
  return () => {
    const mine = ++newest;
    return () => mine === newest;
  };
}
