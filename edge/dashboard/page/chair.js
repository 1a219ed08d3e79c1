// The chair's state, and the simulated chair on its map.

import { byId, element, fill, setText, shape } from "./dom.js";

const line = (kind, points) => shape("polyline", { class: kind, points: points.join(" ") });

function drawMap({ pose, radius_m: radius, walls, route, goal, trail }) {
  const [x, y, heading] = pose;
  const ends = walls.flatMap((wall) => [wall.slice(0, 2), wall.slice(2)]);
  const points = [[x, y], ...ends, ...route, ...trail];
  const [[left, right], [low, high]] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    return [Math.floor(Math.min(...values) - 0.5), Math.ceil(Math.max(...values) + 0.5)];
  });
  let grid = "";
  for (let at = left; at <= right; at++) grid += `M${at} ${low}V${high}`;
  for (let at = low; at <= high; at++) grid += `M${left} ${at}H${right}`;
  const chair = shape(
    "g",
    { transform: `translate(${x} ${y}) rotate(${heading}) scale(${radius})` },
    shape("circle", { class: "body", r: 1 }),
    shape("path", { class: "nose", d: "M.85 0L-.45 .55L-.2 0L-.45 -.55Z" }),
  );
  byId("map").setAttribute("viewBox", `${left} ${-high} ${right - left} ${high - low}`);
  byId("map").setAttribute("aria-label", `Map: the chair is at ${x}, ${y} metres, heading ${Math.round(heading)}°`);
  return [
    shape(
      "g",
      { transform: "scale(1 -1)" },
      shape("path", { class: "grid", d: grid }),
      ...(goal ? [shape("circle", { class: "goal", cx: goal[0], cy: goal[1], r: goal[2] })] : []),
      line("route", route),
      line("trail", trail),
      ...walls.map((wall) => line("wall", wall)),
      chair,
    ),
  ];
}

function drawTilt({ deg, dead_deg: dead, full_deg: full, limit_deg: limits }) {
  const band = (kind, [from, to]) => shape("rect", { class: kind, x: from, width: to - from, y: 5, height: 5 });
  const label = (x, text) => shape("text", { x, y: 15 }, text);
  const at = Math.max(-42, Math.min(42, deg));
  return [
    band("spin", limits),
    band("bend", full),
    band("dead", [-dead, dead]),
    ...limits.flatMap((x) => [shape("path", { class: "limit", d: `M${x} 3V11.5` }), label(x, "stop")]),
    label(0, "straight"),
    shape("path", { class: "pointer", d: `M${at} 6l-2.5 -5h5z` }),
  ];
}

export function showChair(chair, map) {
  byId("chair").hidden = !chair;
  byId("plan").hidden = !map;
  if (map) fill("map", map, drawMap);
  if (!chair) return;
  byId("chair").dataset.state = chair.state;
  setText("state", chair.headline);
  byId("tilt").hidden = !chair.tilt;
  if (chair.tilt) fill("tilt-scale", chair.tilt, drawTilt);
  setText("tilt-words", chair.tilt?.words);
  setText("last-stop", chair.last_stop ?? "none yet");
  fill("steps", chair.next_steps, (steps) => steps.map((step) => element("li", {}, step)));
}
