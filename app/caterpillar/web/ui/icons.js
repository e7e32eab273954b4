/** Line icons on a grid of 16. */

const PATHS = {
  play: "M5 3l8 5-8 5z",
  stop: "M4 4h8v8H4z",
  plus: "M8 3v10M3 8h10",
  minus: "M3 8h10",
  close: "M4 4l8 8M12 4l-8 8",
  edit: "M3 13l.7-3L11 2.7 13.3 5 6 12.3z",
  chevron: "M6 4l4 4-4 4",
  fit: "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
  pointer: "M4 2.5l8.5 5.5-4 1-2 4z",
  lasso: "M4.5 10C1 8.5 2 3 8 3s7.5 6 1.5 7.3c-2 .4-4 .2-5-.3 1.5 1.5 1 3-1 3.5",
  path: "M2 12c3 0 2-8 5-8s1 7 4 7c1.5 0 2-2 3-4",
  download: "M8 2.5v8M4.5 7L8 10.5 11.5 7M3 13.5h10",
  record: "M8 4a4 4 0 100 8 4 4 0 000-8z",
  microphone: "M6 4a2 2 0 014 0v3.5a2 2 0 01-4 0zM3.5 7.5a4.5 4.5 0 009 0M8 12v2",
  loop: "M2.5 8V7a2.5 2.5 0 012.5-2.5h8l-2-2M13.5 8v1a2.5 2.5 0 01-2.5 2.5H3l2 2",
  rewind: "M4 3.5v9M12.5 3.5L6.5 8l6 4.5z",
  lock: "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 015 0v2.5",
  ban: "M8 2.5a5.5 5.5 0 100 11 5.5 5.5 0 000-11zM4.1 4.1l7.8 7.8",
  theme: "M8 2.5a5.5 5.5 0 100 11 5.5 5.5 0 000-11v11M8 5h4.5M8 8h5.5M8 11h4.5",
  keys: "M1.5 4h13v8h-13zM5 9.5h6M4.5 6.5h.1M8 6.5h.1M11.5 6.5h.1",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @param {IconName} name */
export function icon(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("viewBox", "0 0 16 16");
  svg.setAttribute("aria-hidden", "true");
  svg.setAttribute("class", `icon icon-${name}`);
  svg.appendChild(document.createElementNS(namespace, "path")).setAttribute("d", PATHS[name]);
  return svg;
}
