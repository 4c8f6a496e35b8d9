// Builds elements. A string always becomes a text node, so nothing from a feed is ever parsed as markup.
// Leaflet does parse strings, so hand it these elements instead.

export const byId = id => document.getElementById(id);

// element("li.halt", "text", child) is an <li class="halt">. Children that are empty or missing are left out.
export function element(description, ...children) {
  const [tag, ...classes] = description.split(".");
  const made = document.createElement(tag);
  made.classList.add(...classes);
  made.append(...children.filter(Boolean));
  return made;
}

export function styled(target, style) {
  Object.assign(target.style, style);
  return target;
}

export const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

export function button(description, onClick, ...children) {
  const made = element(description, ...children);
  made.addEventListener("click", onClick);
  return made;
}
