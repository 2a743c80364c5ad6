// The names on the map: of sites first, of suppliers and customers as the reader zooms in, and of large cities.

const MOST_NAMES = 40;
const FEW_NAMES = 25; // so few places in view are all named, at any zoom
const PIXELS_A_CITY = 28000;
const CITY_ROOM = 22;

function labelOf(named, pane, className) {
  named.label ??= Object.assign(L.DomUtil.create("div", className, pane), { textContent: named.name });
  named.size ??= named.label.offsetWidth ? [named.label.offsetWidth, named.label.offsetHeight] : undefined;
  return named.size ?? [0, 0];
}

function showLabel(map, named, [left, top]) {
  named.label.style.visibility = "visible";
  L.DomUtil.setPosition(named.label, L.point(left, top).subtract(map.getPixelOrigin()).round());
}

// Each name goes on the first free side of its symbol, or waits for a closer zoom.
function placeNames(map, pane, places, room) {
  for (const place of places) {
    const [width, height] = labelOf(place, pane, `name ${place.tier}`);
    const [left, top, right, bottom] = place.box;
    const [x, y] = [(left + right - width) / 2, (top + bottom - height) / 2];
    const corners = [[right + 2, y], [left - width - 2, y], [x, top - height], [x, bottom]];
    for (const level of [top - height + 3, bottom - 3]) corners.push([right + 1, level], [left - width - 1, level]);
    const box = corners.map(([a, b]) => [a, b, a + width, b + height]).find((side) => room.isFree(side));
    if (!box) continue;
    room.take(box);
    showLabel(map, place, box);
  }
}

// The largest in view that find room, well apart from each other.
function placeCities(map, pane, cities, room) {
  const apart = new Room();
  let left = Math.ceil((map.getSize().x * map.getSize().y) / PIXELS_A_CITY);
  for (const city of cities) {
    const { x, y } = map.project(city.at);
    const around = [x - 2 * CITY_ROOM, y - CITY_ROOM, x + 2 * CITY_ROOM, y + CITY_ROOM];
    if (!left || !apart.isFree(around)) continue;
    const [width, height] = labelOf(city, pane, "name city");
    const box = [x - width / 2, y + 4, x + width / 2, y + 4 + height];
    if (!room.isFree(box)) continue;
    apart.take(around);
    room.take(box);
    showLabel(map, city, box);
    left -= 1;
  }
}

// Returns the function that names what is in view: it takes the places on show, and the room that they have left.
function nameLayer(map, content) {
  const pane = map.createPane("names");
  pane.classList.add("leaflet-zoom-hide");
  const cities = content.cities.map(([name, ...at]) => ({ name, at }));
  const whole = L.latLngBounds(content.places.map(({ at }) => at));
  return (places, room) => {
    for (const label of pane.children) label.style.visibility = "hidden";
    const view = map.getBounds();
    const inView = places.filter((place) => view.contains(place.at));
    const isSite = ({ tier, state }) => ["plant", "distributor"].includes(tier) && state !== "unused";
    const [sites, others] = [inView.filter(isSite), inView.filter((place) => !isSite(place))];
    if (sites.length <= MOST_NAMES) placeNames(map, pane, sites, room);
    const isCloser = inView.length && !view.contains(whole);
    if (isCloser ? others.length <= 3 * MOST_NAMES : inView.length <= FEW_NAMES) {
      for (const place of others) room.take(place.box);
      placeNames(map, pane, others, room);
    }
    placeCities(map, pane, cities.filter((city) => view.contains(city.at)), room);
  };
}
