// A text box that suggests stops while one types, and also takes "LAT, LON".
import {turns} from "./api.js";
import {element} from "./dom.js";
import {placeName} from "./legs.js";

function typedPosition(text) {
  const [, lat, lon] = (/^(-?\d+(?:\.\d+)?)\s*,\s*(-?\d+(?:\.\d+)?)$/.exec(text) ?? []).map(Number);
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? {position: {lat, lon}} : null;
}

export class PlaceBox {
  // Asks find(text) for places. Calls onPick(place), with null when the box is emptied, and onError(error).
  constructor(input, handlers) {
    this.input = input;
    this.handlers = handlers;
    this.nextTurn = turns();
    this.list = element("ul.suggestions");
    this.list.id = `${input.id}-suggestions`;
    this.list.role = "listbox";
    input.role = "combobox";
    input.setAttribute("aria-controls", this.list.id);
    input.after(this.list);
    input.addEventListener("input", () => (this.searching = this.suggest().catch(handlers.onError)));
    input.addEventListener("keydown", event => this.press(event));
    input.addEventListener("focus", () => input.select());
    input.addEventListener("blur", () => this.show(this.place));
    // Otherwise the box would lose the focus, and close the list, before the click lands.
    this.list.addEventListener("mousedown", event => event.preventDefault());
    this.show(null);
  }

  show(place) {
    this.place = place;
    this.input.value = place ? placeName(place) : "";
    this.nextTurn();
    this.offer(null);
  }

  async suggest() {
    const isNewest = this.nextTurn();
    const text = this.input.value.trim();
    if (!this.input.value) return this.handlers.onPick(null);
    if (!/[\p{L}\p{N}]/u.test(text)) return this.offer(null);
    const position = typedPosition(text);
    const places = position ? [position] : await this.handlers.find(text);
    if (isNewest()) this.offer(places);
  }

  // With null, the list closes.
  offer(places) {
    this.offered = places ?? [];
    this.list.hidden = !places;
    this.input.ariaExpanded = Boolean(places);
    this.list.replaceChildren(...this.offered.map((place, index) => {
      const option = element("li", element("span", placeName(place)), element("small", place.stopId));
      option.id = `${this.list.id}-${index}`;
      option.role = "option";
      option.addEventListener("click", () => this.handlers.onPick(place));
      return option;
    }));
    if (this.offered.length) return this.highlight(0);
    this.input.removeAttribute("aria-activedescendant");
    if (places) this.list.append(element("li", element("small", "No stop has such a name.")));
  }

  highlight(index) {
    this.index = (index + this.offered.length) % this.offered.length;
    [...this.list.children].forEach((option, i) => (option.ariaSelected = i === this.index));
    this.input.setAttribute("aria-activedescendant", this.list.children[this.index].id);
  }

  async press(event) {
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key];
    if (step && this.offered.length) {
      event.preventDefault();
      this.highlight(this.index + step);
    } else if (event.key === "Escape") {
      this.show(this.place);
    } else if (event.key === "Enter" && !event.isComposing) {
      await this.searching; // a quick typist means the suggestions that are still on their way
      if (this.offered.length) this.handlers.onPick(this.offered[this.index]);
    }
  }
}
