// Holds the map's own page in a frame, and passes on the site that is clicked there.
export default function ({ data, parentElement, setTriggerValue }) {
  let frame = parentElement.querySelector("iframe");
  if (!frame) {
    frame = parentElement.appendChild(document.createElement("iframe"));
    frame.className = "map";
    frame.title = "Map of the network";
    frame.sandbox = "allow-scripts";
  }
  frame.style.height = data.height;
  if (frame.srcdoc !== data.html) frame.srcdoc = data.html;

  window.removeEventListener("message", frame.listener);
  frame.listener = (event) => {
    if (data.clickable && event.source === frame.contentWindow && event.data?.sscndSite) {
      setTriggerValue("site", event.data.sscndSite);
    }
  };
  window.addEventListener("message", frame.listener);
  return () => window.removeEventListener("message", frame.listener);
}
