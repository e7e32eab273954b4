import { loadSession } from "./api/session.js";
import { header } from "./shell/header.js";
import { startRouter } from "./shell/router.js";
import { unitBar } from "./shell/unit_bar.js";
import { h } from "./ui/dom.js";
import { reportFailures } from "./ui/toasts.js";
import { VIEWS } from "./views/index.js";

const main = h("main");
reportFailures();
document.body.append(header(VIEWS), main, unitBar());
loadSession().then(() => startRouter(VIEWS, main));

// Where no view takes a dropped file, the browser would leave the page to show it.
addEventListener("dragover", (event) => {
  if (event.defaultPrevented || !event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  event.dataTransfer.dropEffect = "none";
});
