// Calls the query server through ultractl, and turns failures into sentences.

function sentence(message) {
  if (/^\S+: UNAVAILABLE: /.test(message)) return `The query server cannot answer now. (${message})`;
  if (/^\S+: DEADLINE_EXCEEDED: /.test(message)) return "The query server took longer than --timeout allows.";
  const text = message
    .replace(/^[A-Z_]+: /, "")
    .replace(/^(origin|place)[\w.]*: /, "Point A: ")
    .replace(/^destination[\w.]*: /, "Point B: ")
    .replace(/^options\.speed_kmh: /, "Speed: ");
  return text[0].toUpperCase() + text.slice(1);
}

export async function call(method, request) {
  const options = {method: "POST", headers: {"Content-Type": "application/json"}, body: JSON.stringify(request)};
  const response = await fetch(`api/${method}`, options).catch(() => {
    throw new Error("There is no answer from ultractl map. Is it still running?");
  });
  const reply = await response.json();
  if (!response.ok) throw new Error(sentence(reply.error));
  return reply;
}

// Answers can overtake each other. Each call of the result gives a test for whether it is still the newest.
export function turns() {
  let newest = 0;
  return () => {
    const mine = ++newest;
    return () => mine === newest;
  };
}
