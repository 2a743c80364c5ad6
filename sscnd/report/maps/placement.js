// Keeps symbols from hiding each other, at every zoom.

// Boxes already taken on screen, filed in a grid so that thousands stay quick.
class Room {
  cells = new Map();

  *cellsOf([left, top, right, bottom]) {
    for (let x = left >> 5; x <= right >> 5; x++) {
      for (let y = top >> 5; y <= bottom >> 5; y++) {
        const key = x * 1e6 + y;
        if (!this.cells.has(key)) this.cells.set(key, []);
        yield this.cells.get(key);
      }
    }
  }

  isFree(box) {
    for (const cell of this.cellsOf(box)) {
      if (cell.some((other) => box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3])) {
        return false;
      }
    }
    return true;
  }

  take(box) {
    for (const cell of this.cellsOf(box)) cell.push(box);
  }
}

const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

// `places` come in order of importance. Each steps outwards until it is clear: a little if it is merely near
// another, and as far as it takes if it shares its very coordinates.
function spreadPlaces(map, places) {
  const room = new Room();
  const prominent = new Room();
  const stepsTaken = new Map();
  for (const place of places) {
    const home = map.project(place.at);
    const spot = String(place.at);
    const shared = stepsTaken.has(spot);
    const first = shared ? Math.max(stepsTaken.get(spot) - 20, 1) : 0;
    const last = shared ? first + 40 : place.prominent ? 20 : 0;
    const half = place.radius + 1;
    for (let step = first; step <= last; step++) {
      const distance = 4.5 * Math.sqrt(step);
      place.shift = L.point(distance * Math.cos(step * GOLDEN_ANGLE), distance * Math.sin(step * GOLDEN_ANGLE));
      const { x, y } = home.add(place.shift);
      place.box = [x - half, y - half, x + half, y + half];
      stepsTaken.set(spot, step);
      if (room.isFree(place.box)) break;
    }
    room.take(place.box);
    if (place.prominent) prominent.take(place.box);
  }
  return prominent;
}
