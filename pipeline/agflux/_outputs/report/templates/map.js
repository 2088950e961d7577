// The map to explore. Places are in the units of its frame, unless a name says pixels or degrees.
const atlas = JSON.parse(one("#map-settings").textContent), {frame} = atlas;
const mapBox = one("#soil-map .viewer .map"), mapSvg = one("svg", mapBox), pin = one(".pin", mapBox);
const KM_PER_DEGREE = 111.195, LARGEST_PIXEL_PX = 48, MOST_LABELS = 40, DRAG_PX = 4;
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
// The place at the centre, and the zoom: 1 shows the whole frame.
const view = {x: frame.width / 2, y: frame.height / 2, zoom: 1};
let pinned = null;

const fitted = () => Math.min(mapBox.clientWidth / frame.width, mapBox.clientHeight / frame.height);
const pxPerUnit = () => view.zoom * fitted();
const toScreen = ({x, y}, k = pxPerUnit()) =>
  [(x - view.x) * k + mapBox.clientWidth / 2, (y - view.y) * k + mapBox.clientHeight / 2];
function placeOf({clientX, clientY}) {
  const {left, top, width, height} = mapBox.getBoundingClientRect(), k = pxPerUnit();
  return {x: view.x + (clientX - left - width / 2) / k, y: view.y + (clientY - top - height / 2) / k};
}
const inPercent = (element, [x, y]) => Object.assign(element.style,
  {left: `${100 * x / mapBox.clientWidth}%`, top: `${100 * y / mapBox.clientHeight}%`});

// The inverse of Frame.project.
const latitudeOf = ({y}) => frame.north - y / frame.scale;
const stretch = lat => frame.is_global ? 1.5 * Math.sqrt(1 / 3 - (lat / 180) ** 2) : frame.widest;
const degreeText = (value, digits, [above, below]) =>
  `${Math.abs(value).toFixed(digits)}°${value < 0 ? below : above}`;
function coordinates(place) {
  const lat = latitudeOf(place), east = (place.x - frame.width / 2) / frame.scale / stretch(lat);
  if (!(Math.abs(lat) <= 90 && Math.abs(east) <= 180)) return "";
  const digits = clamp(Math.ceil(Math.log10(pxPerUnit() * frame.scale)), 1, 5);
  const lon = (frame.middle + east + 540) % 360 - 180;
  return `${degreeText(lat, digits, "NS")}, ${degreeText(lon, digits, "EW")}`;
}

function drawScale() {
  const bar = one(".scale", mapBox) ?? mapBox.appendChild(make("span", "scale"));
  const lat = clamp(latitudeOf(view), -85, 85), degreesPerPx = 1 / pxPerUnit() / frame.scale;
  const kmAcross = KM_PER_DEGREE * Math.cos(lat * Math.PI / 180) * degreesPerPx / stretch(lat)
    * mapBox.clientWidth;
  const power = 10 ** Math.floor(Math.log10(kmAcross / 4));
  const km = power * [5, 2, 1].find(multiple => multiple * power <= kmAcross / 3.99);
  const length = km >= 1 ? `${km.toLocaleString("en-US")} km` : `${Math.round(1000 * km)} m`;
  // Over many degrees, no one scale holds.
  const isTall = degreesPerPx * mapBox.clientHeight > 30;
  bar.textContent = length + (isTall ? ` at ${degreeText(lat, 0, "NS")}` : "");
  bar.style.width = `${100 * km / kmAcross}%`;
}

// Zones. Each path is rings of one point and steps from it, as frame.py writes them.
const pen = document.createElement("canvas").getContext("2d");
const holds = (zone, {x, y}) => pen.isPointInPath(zone.shape ??= new Path2D(zone.d), x, y, "evenodd");
const zones = all("#outlines path").map((path, i) =>
  ({id: path.id, d: path.getAttribute("d"), name: atlas.names[i], place: atlas.places[i]}));
function anchorOf(zone) {
  const steps = zone.d.slice(0, zone.d.indexOf("z")).match(/-?\d+/g).map(Number), xs = [], ys = [];
  for (let i = 0; i < steps.length; i += 2) {
    xs.push((xs.at(-1) ?? 0) + steps[i]);
    ys.push((ys.at(-1) ?? 0) + steps[i + 1]);
  }
  const ends = values => values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [1e9, -1e9]);
  const [[left, right], [top, bottom]] = [ends(xs), ends(ys)];
  const centre = {x: (left + right) / 2, y: (top + bottom) / 2};
  return {...centre, text: zone.name, room: holds(zone, centre) ? right - left : 0};
}
// The page's own labels come first. The others appear when their zones are wide enough for them.
const givenLabels = all(".place", mapBox).map(({textContent: text, style}) => ({text, room: Infinity,
  x: parseFloat(style.left) * frame.width / 100, y: parseFloat(style.top) * frame.height / 100}));
let moreLabels;
function drawLabels() {
  if (view.zoom > 1) moreLabels ??= zones
    .filter(zone => !givenLabels.some(({text}) => zone.name.startsWith(text.replace(/…$/, ""))
      && (text === zone.name || text.endsWith("…"))))
    .map(anchorOf);
  const k = pxPerUnit(), {clientWidth: width, clientHeight: height} = mapBox, shown = [];
  for (const label of [...givenLabels, ...view.zoom > 1 ? moreLabels : []]) {
    const [x, y] = toScreen(label, k), half = 3.6 * label.text.length + 4;
    if (label.room * k < 2.4 * half || x < half - 8 || x > width - half + 8 || y < 0 || y > height) continue;
    if (shown.some(other => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 18)) continue;
    if (shown.push({x, y, half, text: label.text}) === MOST_LABELS) break;
  }
  all(".place", mapBox).forEach(label => label.remove());
  for (const {x, y, text} of shown) inPercent(mapBox.appendChild(make("span", "place", text)), [x, y]);
}

function drawMap() {
  if (!mapBox.clientWidth || !mapBox.clientHeight) return;
  const pixel = atlas.box[3] / atlas.shape[0];
  view.zoom = clamp(view.zoom, 1, Math.max(4, LARGEST_PIXEL_PX / pixel / fitted()));
  const k = pxPerUnit(), width = mapBox.clientWidth / k, height = mapBox.clientHeight / k;
  const within = (at, seen, whole) => seen >= whole ? whole / 2 : clamp(at, seen / 2, whole - seen / 2);
  view.x = within(view.x, width, frame.width);
  view.y = within(view.y, height, frame.height);
  mapSvg.setAttribute("viewBox", `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}`);
  mapBox.classList.toggle("zoomed", view.zoom > 1);
  mapBox.classList.toggle("coarse", pixel * k > 1.5);
  one(".position", mapBox).textContent = coordinates(view);
  if (pinned) inPercent(pin, toScreen(pinned));
  drawScale();
  drawLabels();
}

// `fixed` stays where it is on the screen.
function zoomBy(factor, fixed = view) {
  const before = {...view}, {x, y} = fixed;
  view.zoom *= factor;
  drawMap();
  const shrunk = before.zoom / view.zoom;
  Object.assign(view, {x: x + (before.x - x) * shrunk, y: y + (before.y - y) * shrunk});
  drawMap();
}
function moveBy(rightPx, downPx) {
  view.x += rightPx / pxPerUnit();
  view.y += downPx / pxPerUnit();
  drawMap();
}

// A layer's values are the palette indices of its image, which has one IDAT chunk and no filter.
const layerRows = [];
async function inflated(number) {
  const png = atob(one(`#layer-${number}`).getAttribute("href").split(",")[1]);
  const bytes = Uint8Array.from(png, letter => letter.charCodeAt(0)), data = new DataView(bytes.buffer);
  let at = 8;
  while (png.slice(at + 4, at + 8) !== "IDAT") at += data.getUint32(at) + 12;
  const stream = new Blob([bytes.subarray(at + 8, at + 8 + data.getUint32(at))]).stream();
  return new Uint8Array(await new Response(stream.pipeThrough(new DecompressionStream("deflate"))).arrayBuffer());
}
async function valuesAt({x, y}) {
  const [left, top, width, height] = atlas.box, [rows, columns] = atlas.shape;
  const row = Math.floor((y - top) / height * rows), column = Math.floor((x - left) / width * columns);
  if (row < 0 || row >= rows || column < 0 || column >= columns) return [];
  const values = atlas.layers.map(async ({title, texts}, number) => {
    const text = texts[(await (layerRows[number] ??= inflated(number)))[row * (columns + 1) + column + 1] - 1];
    return text ? [[title, text]] : [];
  });
  return (await Promise.all(values)).flat();
}
async function read(place) {
  pinned = place;
  pin.hidden = false;
  inPercent(pin, toScreen(place));
  // Where zones overlap, the smaller counts, and it is drawn later.
  const zone = zones.findLast(zone => holds(zone, place)), values = await valuesAt(place);
  if (pinned !== place) return;
  one(".chosen", mapSvg).setAttribute("href", zone && zones.length > 1 ? `#${zone.id}` : "#");
  const total = zone?.place && find(settings.years[atlas.year][0], zone.place, TOTAL);
  const lines = [...values.length ? values : [["Organic soil", "none in this run"]],
    ...total ? [[`All of ${zone.name}, ${atlas.year}`, inWords(total)]] : []];
  one("#soil-map .reading").replaceChildren(
    make("h3", "", zone?.name ?? "This place"), make("p", "note", coordinates(place)),
    make("dl", "", ...lines.map(([term, value]) => make("div", "", make("dt", "", term), make("dd", "", value)))));
}

function showLayer(number) {
  for (const button of all(".layer-choice button")) button.setAttribute("aria-pressed", button.dataset.layer === number);
  for (const legend of all("#soil-map .legend")) legend.hidden = legend.dataset.layer !== number;
  for (const other of all(".other-layers figure")) other.hidden = other.dataset.layer === number;
  const hasCanals = Boolean(one("#soil-map .legend:not([hidden]) .canal"));
  all(".canals", mapSvg).forEach(lines => lines.toggleAttribute("hidden", !hasCanals));
  one(".layer", mapSvg).setAttribute("href", `#layer-${number}`);
  mapSvg.setAttribute("aria-label", `Map: ${atlas.layers[number].title}`);
}
for (const button of all("button[data-layer]")) {
  button.hidden = false;
  button.addEventListener("click", () => {
    showLayer(button.dataset.layer);
    if (!button.closest("#soil-map")) one("#soil-map").scrollIntoView();
  });
}

// One pointer drags or clicks, and two pinch.
const pointers = new Map();
let travelledPx = 0;
const isControl = ({target}) => target.closest(".zoom");
const middle = points => ({clientX: (points[0].clientX + points.at(-1).clientX) / 2,
  clientY: (points[0].clientY + points.at(-1).clientY) / 2});
const spread = ([a, b = a]) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
mapBox.addEventListener("pointerdown", event => {
  if (event.button || isControl(event)) return;
  travelledPx = pointers.size ? Infinity : 0;
  pointers.set(event.pointerId, event);
  mapBox.setPointerCapture(event.pointerId);
});
mapBox.addEventListener("pointermove", event => {
  if (pointers.has(event.pointerId)) {
    const before = [...pointers.values()], after = [...pointers.set(event.pointerId, event).values()];
    const [from, to] = [middle(before), middle(after)];
    travelledPx += spread([from, to]);
    mapBox.classList.toggle("dragged", travelledPx > DRAG_PX);
    moveBy(from.clientX - to.clientX, from.clientY - to.clientY);
    if (after.length === 2 && spread(before)) zoomBy(spread(after) / spread(before), placeOf(to));
  }
  one(".position", mapBox).textContent = coordinates(placeOf(event));
});
for (const type of ["pointerup", "pointercancel"]) mapBox.addEventListener(type, event => {
  const isClick = pointers.delete(event.pointerId) && type === "pointerup" && travelledPx <= DRAG_PX;
  mapBox.classList.remove("dragged");
  if (isClick) read(placeOf(event));
});
mapBox.addEventListener("dblclick", event => isControl(event) || zoomBy(2, placeOf(event)));
// Until the reader has turned to the map, the wheel scrolls the page past it.
mapBox.addEventListener("wheel", event => {
  if (!event.ctrlKey && !mapBox.contains(document.activeElement)) return;
  event.preventDefault();
  const px = event.deltaY * (event.deltaMode ? 30 : 1) * (event.ctrlKey ? 4 : 1);
  zoomBy(2 ** -clamp(px / 240, -1, 1), placeOf(event));
}, {passive: false});
const KEYS = {
  ArrowLeft: () => moveBy(-60, 0), ArrowRight: () => moveBy(60, 0),
  ArrowUp: () => moveBy(0, -60), ArrowDown: () => moveBy(0, 60),
  "+": () => zoomBy(2), "=": () => zoomBy(2), "-": () => zoomBy(0.5), "0": () => zoomBy(0),
  Enter: () => read({x: view.x, y: view.y}),
};
mapBox.addEventListener("keydown", event => {
  if (!(event.key in KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "Enter" && isControl(event)) return;
  event.preventDefault();
  KEYS[event.key]();
});
for (const button of all(".zoom button")) button.addEventListener("click", () => zoomBy(+button.dataset.zoom));

mapBox.classList.add("live");
mapBox.tabIndex = 0;
all("#soil-map :is(.layer-choice, .zoom, .reading)").forEach(control => control.hidden = false);
new ResizeObserver(drawMap).observe(mapBox);
matchMedia("print").addEventListener("change", drawMap);
