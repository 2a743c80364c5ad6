// Draws the data of content.py on a Leaflet map. Users' text only ever goes in as text nodes.

const MANY_PLACES = 150;
const MANY_SITES = 80;

function tooltip(lines) {
  const box = document.createElement("div");
  for (const line of lines.filter(Boolean)) L.DomUtil.create("div", "", box).textContent = line;
  return box;
}

function drawLand(map, land, middle) {
  const rings = [];
  for (const steps of land.rings) {
    const ring = [];
    for (let at = 0, x = 0, y = 0; at < steps.length; at += 2) {
      ring.push([(y += steps[at + 1]) / land.steps, (x += steps[at]) / land.steps]);
    }
    for (const turn of [-360, 0, 360, 720]) {
      const inReach = ring.some(([, x]) => Math.abs(x + turn - middle) < 230);
      if (inReach) rings.push(ring.map(([y, x]) => [y, x + turn]));
    }
  }
  // Below the street tiles, where they are on, so that the land still shows if they fail to load.
  map.createPane("land").style.zIndex = 100;
  L.polygon(rings, { pane: "land", className: "land", interactive: false, attribution: land.credit }).addTo(map);
}

// The short way round. A lane that leaves by one side of the map comes back in by the other.
function laneLines([y1, x1], [y2, x2]) {
  const turn = 360 * Math.round((x2 - x1) / 360);
  const outward = [[y1, x1], [y2, x2 - turn]];
  return turn ? [outward, [[y1, x1 + turn], [y2, x2]]] : [outward];
}

function drawLanes(map, content, laneStyle) {
  const toggles = {};
  for (const leg of Object.keys(content.legs)) {
    const group = L.layerGroup().addTo(map);
    toggles[leg] = { shown: true, show: (shown) => (shown ? group.addTo(map) : group.remove()) };
    for (const lane of content.lanes.filter((lane) => lane.leg === leg)) {
      L.polyline(laneLines(...lane.ends.map((end) => content.places[end].at)), laneStyle(leg, lane.size))
        .bindTooltip(() => tooltip(lane.tip), { sticky: true })
        .addTo(group);
    }
  }
  return toggles;
}

function sizePlaces(places) {
  const isSite = (place) => place.tier !== "customer" && place.state !== "unused";
  const sites = places.filter(isSite).length;
  const customers = places.filter((place) => place.tier === "customer").length;
  const siteRadius = sites > 2 * MANY_PLACES ? 3.5 : sites > MANY_SITES ? 5 : 6.5;
  const customerRadius = customers > 2 * MANY_PLACES ? 2.2 : 3.5;
  for (const place of places) {
    place.prominent = isSite(place) || place.state === "short";
    place.radius = place.prominent ? siteRadius : place.state === "unused" ? 3 : customerRadius;
    if (place.state === "suggested") place.radius = 8;
    if (place.tier === "supplier" && place.prominent) place.radius *= 0.8;
    place.shift = L.point(0, 0);
  }
}

function drawPlaces(map, content) {
  const rank = ({ tier, state }) => (state === "unused" ? 3 : { customer: 2, supplier: 1 }[tier] ?? 0);
  // A running site keeps its true position before a closed one, which would otherwise seem to have its lanes.
  const places = [...content.places].sort((a, b) => rank(a) - rank(b) || HOLLOW.has(a.state) - HOLLOW.has(b.state));
  sizePlaces(places);
  map.createPane("places").style.zIndex = 450;
  const name = nameLayer(map, content);
  for (const place of places) {
    place.layers = symbolLayers(place, content);
    place.layers[0]
      .bindTooltip(() => tooltip(place.tip), { sticky: true })
      .on("click", () => parent.postMessage({ sscndSite: [place.tier, place.name] }, "*"));
  }
  const unused = { shown: places.filter((place) => place.state === "unused").length <= MANY_PLACES / 3 };
  const isShown = (place) => unused.shown || place.state !== "unused";
  const arrange = () => {
    name(places.filter(isShown), spreadPlaces(map, places.filter(isShown)));
    for (const place of places) for (const layer of place.layers) layer.redraw();
  };
  unused.show = (shown) => {
    unused.shown = shown;
    for (const place of [...places].reverse()) {
      for (const layer of place.layers) isShown(place) ? layer.addTo(map).bringToFront() : layer.remove();
    }
    arrange();
  };
  unused.show(unused.shown);
  map.on("moveend", arrange);
  return { unused };
}

// The distributors' blue is too dark for a thin line on dark land.
const LANES_ON_DARK = { distributor: "#3d9fdb" };
// Legs from one tier share its colour, and differ in these.
const DASHES = [null, "6 5", "1 7"];
const sender = (leg) => leg.split("-")[0];

function drawNetwork(map, content, land) {
  document.documentElement.classList.toggle("dark", content.dark);
  const bounds = L.latLngBounds(content.places.length ? content.places.map(({ at }) => at) : [[-50, -170], [70, 170]]);
  const fit = () => map.invalidateSize().fitBounds(bounds, { padding: [28, 28], maxZoom: 10, animate: false });
  fit();
  const crowded = content.lanes.length > 2 * MANY_PLACES;
  const laneStyle = (leg, size) => ({
    color: (content.dark && LANES_ON_DARK[sender(leg)]) || content.colours[sender(leg)],
    weight: Math.max(size * (crowded ? 6 : 9), crowded ? 0.6 : 1),
    opacity: content.dark ? 0.85 : 0.6,
    dashArray: DASHES[Object.keys(content.legs).filter((other) => sender(other) === sender(leg)).indexOf(leg)],
    lineCap: "butt",
    className: `lane ${leg}`,
  });
  L.control.scale({ imperial: false }).addTo(map);
  map.attributionControl.setPrefix("Leaflet");
  drawLand(map, land, bounds.getCenter().lng);
  if (content.tilesFromParent) drawTilesFromParent(map);
  drawLegend(content, { ...drawLanes(map, content, laneStyle), ...drawPlaces(map, content) }, laneStyle);

  map.on("click", ({ latlng }) => parent.postMessage({ sscndPoint: [latlng.lat, latlng.wrap().lng] }, "*"));

  // Follow the frame's size (it may be hidden at first, or printed) until the reader takes over.
  // The wheel scrolls the page until then, too.
  let touched = false;
  const frame = map.getContainer();
  // Leaflet focuses the map on a press, which would scroll the page and take the site from under the pointer.
  frame.focus = () => HTMLElement.prototype.focus.call(frame, { preventScroll: true });
  new ResizeObserver(() => (touched ? map.invalidateSize() : fit())).observe(frame);
  frame.addEventListener("pointerdown", () => {
    touched = true;
    map.scrollWheelZoom.enable();
  });
  frame.addEventListener("pointerleave", () => map.scrollWheelZoom.disable());
}
