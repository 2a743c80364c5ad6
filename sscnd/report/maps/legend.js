// The legend, in a strip below the map so that it covers nothing. Its tick boxes show and hide layers.

const OWN_SHAPES = { short: "customer", suggested: "distributor" };

function legendEntry(row, svg, text, toggle) {
  const entry = L.DomUtil.create("label", "", row);
  if (svg) entry.insertAdjacentHTML("beforeend", `<svg width="22" height="16">${svg}</svg>`);
  entry.append(text);
  if (toggle) {
    const box = Object.assign(L.DomUtil.create("input", "", entry), { type: "checkbox", checked: toggle.shown });
    box.onchange = () => toggle.show(box.checked);
    entry.title = "Show or hide";
  }
}

function drawLegend(content, toggles, laneStyle) {
  const legend = L.DomUtil.create("div", "legend", document.body);
  const [places, lanes] = [L.DomUtil.create("div", "", legend), L.DomUtil.create("div", "", legend)];
  const { colours, dark } = content;
  for (const [tier, text] of Object.entries(content.tiers)) {
    legendEntry(places, symbolSvg(tier, "active", colours[tier], dark), text);
  }
  for (const [state, text] of Object.entries(content.states)) {
    const [tier, colour] = state in colours ? [OWN_SHAPES[state], colours[state]] : ["plant", colours.neutral];
    legendEntry(places, symbolSvg(tier, state, colour, dark), text, toggles[state]);
  }
  for (const [leg, key] of Object.entries(content.legs)) {
    const { color, weight, dashArray } = laneStyle(leg, key.size);
    const line = `<path d="M1 8h20" stroke="${color}" stroke-width="${weight}" stroke-dasharray="${dashArray ?? 0}"/>`;
    legendEntry(lanes, line, key.amount ? `${key.label}, up to ${key.amount}` : key.label, toggles[leg]);
  }
  if (content.note) legendEntry(lanes, "", content.note);
}
