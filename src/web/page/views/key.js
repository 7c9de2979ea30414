// Takes the API key that the page sends with each request.

import { go } from "../address.js";
import { get, storeKey, storedKey } from "../api.js";
import { h } from "../dom.js";
import { button, checkbox, field, form, ticked } from "../parts/form.js";

/** @param {{needed?: boolean}} reason `needed` when it stands in for a view that was refused. */
export function keyView({ needed = false } = {}) {
  const key = h("input", { type: "password", required: true, pattern: "\\s*[!-~]+\\s*" });
  const lasting = checkbox(false);
  const held = storedKey() !== null;

  async function submit() {
    storeKey(key.value.trim(), lasting.checked);
    await get("/v1/projects?limit=1").catch((error) => {
      storeKey("");
      throw error;
    });
    go(needed ? location.hash : "#/");
  }

  function forget() {
    storeKey("");
    go();
  }

  const [refused, free] = held
    ? ["The key that this browser held is no longer accepted.", "This browser holds a key."]
    : ["This service needs a key.", "None is needed until the service has been given one."];
  const command = h("code", {}, "firstpass keys create --name NAME --scope write");
  return h(
    "section",
    { class: "card stack narrow" },
    h("h1", {}, "API key"),
    h("p", {}, needed ? refused : free, " Whoever runs the service makes one with:"),
    command,
    form(
      "Use this key",
      submit,
      field("Key", key),
      ticked("Remember it on this computer", lasting),
    ),
    held && !needed && h("div", {}, button("Forget the key", forget)),
  );
}
