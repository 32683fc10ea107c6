// Taking things away: files and the command. Each is made from the state as it is now.

import { fetchFile } from "./api.js";
import { $, h, messages } from "./dom.js";
import { state } from "./store.js";
import { say } from "./toast.js";

for (const button of document.querySelectorAll("[data-download]")) {
  button.addEventListener("click", async () => {
    if (button.ariaDisabled === "true") return;
    button.ariaDisabled = true;
    say("Making the file…", { stay: true });
    const reply = await fetchFile({ ...state, what: button.dataset.download });
    button.ariaDisabled = false;
    if (reply.problems.length) {
      return say(`Nothing was saved. ${messages({ problems: reply.problems.slice(0, 1) })}`, { stay: true });
    }
    const href = URL.createObjectURL(reply.content);
    h("a", { href, download: reply.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    say(`${reply.name} is in your downloads.`);
  });
}

$("copy-command").addEventListener("click", () =>
  navigator.clipboard.writeText($("command").textContent).then(
    () => say("Copied."),
    () => getSelection().selectAllChildren($("command")),
  ));
