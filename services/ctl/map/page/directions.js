// A transfer's steps as instructions in English. ultractl's step_words.c says the same.
import {element} from "./dom.js";
import {distance} from "./legs.js";

const POINTS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"];
const TURNS = {
  TURN_SLIGHT_LEFT: ["↖", "bear left"], TURN_LEFT: ["←", "turn left"], TURN_SHARP_LEFT: ["↙", "turn sharp left"],
  TURN_SLIGHT_RIGHT: ["↗", "bear right"], TURN_RIGHT: ["→", "turn right"], TURN_SHARP_RIGHT: ["↘", "turn sharp right"],
  TURN_AROUND: ["↓", "turn round"],
  TURN_ENTER_STATION: ["⇥", "enter the station"], TURN_LEAVE_STATION: ["↦", "leave the station"],
};
// Some ways are places to turn onto, and the others are things to do.
const PLACES = {
  WAY_STREET: "a street", WAY_PATH: "a path", WAY_PLATFORM: "the platform", WAY_CORRIDOR: "a corridor",
  WAY_ROUNDABOUT: "the roundabout",
};
const DEEDS = {
  WAY_CROSSING: "cross the road", WAY_STAIRS: "take the stairs", WAY_ESCALATOR: "take the escalator",
  WAY_LIFT: "take the lift", WAY_MOVING_WALKWAY: "take the moving walkway", WAY_FARE_GATE: "go through the fare gate",
  WAY_EXIT_GATE: "go through the exit gate", WAY_UNMAPPED: "go straight where the map has no way",
};

export function instruction({turn, way, street, position, bearing, entrance, signpostedAs, stairCount}) {
  const deed = DEEDS[way], place = street ?? PLACES[way];
  const heads = turn === "TURN_DEPART" && position && `head ${POINTS[Math.floor((bearing + 22) / 45) % 8]}`;
  const start = heads || TURNS[turn]?.[1] || (deed ? "" : "continue");
  return [
    start,
    entrance && ` by ${entrance}`,
    deed && `${start ? " and " : ""}${deed}`,
    stairCount && `, ${Math.abs(stairCount)} ${stairCount > 0 ? "up" : "down"}`,
    place && (deed ? ` (${place})` : ` ${TURNS[turn] ? "onto" : "along"} ${place}`),
    signpostedAs && `, following the signs to ${signpostedAs}`,
  ].filter(Boolean).join("");
}

// Calls onPoint(position) for the step that the pointer or the focus is on, and with none when it leaves.
export function directions(steps, onPoint) {
  return element("div.directions", ...steps.map(step => {
    const row = element("p.direction",
      element("span.turn", TURNS[step.turn]?.[0] ?? "↑"),
      element("span.instruction", instruction(step)),
      element("small", step.metres && distance(step.metres)));
    row.firstChild.ariaHidden = true;
    row.tabIndex = 0;
    for (const type of ["pointerenter", "focus"]) row.addEventListener(type, () => onPoint(step.position));
    for (const type of ["pointerleave", "blur"]) row.addEventListener(type, () => onPoint());
    return row;
  }));
}
