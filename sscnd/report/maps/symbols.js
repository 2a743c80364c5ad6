// A place's symbol: its shape and colour tell the tier, its fill and mark the state.

const HOLLOW = new Set(["unused", "candidate", "close"]);

// Both functions give SVG paths that start from the symbol's centre.
function shapePath(tier, r) {
  const long = 1.3 * r;
  if (tier === "plant") return `m${-r} ${-r}h${2 * r}v${2 * r}h${-2 * r}z`;
  if (tier === "distributor") return `m0 ${-long}l${long} ${long}l${-long} ${long}l${-long} ${-long}z`;
  if (tier === "supplier") return `m0 ${-long}l${1.15 * r} ${2.1 * r}h${-2.3 * r}z`;
  return `m${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0z`;
}

function markPath(state, r) {
  const a = 0.6 * r;
  const b = 0.45 * r;
  if (state === "open" || state === "suggested") return `m${-a} 0h${2 * a}m${-a} ${-a}v${2 * a}`;
  if (state === "close") return `m${-b} ${-b}l${2 * b} ${2 * b}m0 ${-2 * b}l${-2 * b} ${2 * b}`;
  if (state === "switch") return `m${-a} 0h${2 * a}m${-b} ${-b}l${b} ${b}l${-b} ${b}`;
  if (state === "short") return `m0 ${-a}v${0.65 * r}m0 ${b}v0.1`;
  return "";
}

function symbolStyles(colour, state, dark) {
  const paper = dark ? "#1b2027" : "#ffffff";
  const hollow = HOLLOW.has(state);
  return {
    shape: {
      color: hollow ? colour : paper,
      fillColor: hollow ? paper : colour,
      weight: state === "close" || state === "candidate" ? 1.8 : 1,
      opacity: state === "unused" ? 0.7 : 1,
      fillOpacity: 1,
    },
    mark: { color: hollow ? (dark ? "#ffffff" : "#212529") : "#ffffff", weight: 1.7, fill: false },
  };
}

// A path of fixed size on screen, `shift` pixels away from its coordinates.
const PixelPath = L.CircleMarker.extend({
  _updatePath() {
    const centre = this._point.add(this.options.place.shift);
    this.getElement().setAttribute("d", `M${centre.x} ${centre.y}${this.options.path}`);
  },
});

function symbolLayers(place, content) {
  const colour = content.colours[place.state] ?? content.colours[place.tier];
  const styles = symbolStyles(colour, place.state, content.dark);
  const className = `site ${place.tier} ${place.state}`;
  const shape = shapePath(place.tier, place.radius);
  const mark = markPath(place.state, place.radius);
  const common = { place, pane: "places" };
  const layers = [new PixelPath(place.at, { ...common, ...styles.shape, path: shape, className })];
  if (mark) layers.push(new PixelPath(place.at, { ...common, ...styles.mark, path: mark, interactive: false }));
  return layers;
}

function symbolSvg(tier, state, colour, dark) {
  const { shape, mark } = symbolStyles(colour, state, dark);
  const r = state === "unused" ? 3.5 : 6;
  return `<path d="M11 8${shapePath(tier, r)}" fill="${shape.fillColor}" stroke="${shape.color}"
    stroke-width="${shape.weight}"/><path d="M11 8${markPath(state, r)}" fill="none" stroke="${mark.color}"
    stroke-width="${mark.weight}" stroke-linecap="round"/>`;
}
