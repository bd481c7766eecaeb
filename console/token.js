// The token: asked for when the server refuses, and kept until the tab is closed.

import { fill, part } from "./dom.js";

const KEY = "coxml-token";

/** @type {Promise<boolean> | undefined} */
let asking;

export function token() {
  return sessionStorage.getItem(KEY);
}

/**
 * Says whether one was given. Calls that are refused together share one dialog.
 * @param {string} cause
 */
export function askForToken(cause) {
  const dialog = part("token", HTMLDialogElement);
  asking ??= new Promise((resolve) => {
    const form = dialog.querySelector("form");
    const close = () => {
      const given = dialog.returnValue && form ? String(new FormData(form).get("token")).trim() : "";
      if (given) sessionStorage.setItem(KEY, given);
      form?.reset();
      asking = undefined;
      resolve(given !== "");
    };
    fill(part("token-cause", HTMLElement), `${cause[0].toUpperCase()}${cause.slice(1)}.`);
    dialog.returnValue = "";
    dialog.addEventListener("close", close, { once: true });
    dialog.showModal();
  });
  return asking;
}
