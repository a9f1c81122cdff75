// The page as a widget, in the dashboard or in a notebook. Its source is a session in Python.

import { make } from "./dom.js";
import { Page } from "./page.js";

// Solara's own page leaves out what phones and screen readers need.
function completeDocument() {
  document.documentElement.lang = "en";
  document.querySelector("meta[name=viewport]")?.remove();
  document.head.append(make("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }));
}

export default {
  render({ model, el }) {
    const place = model.get("place");
    const send = (command, more = {}, buffers = []) => model.send({ do: command, ...more }, undefined, buffers);
    const page = new Page(send, place);
    const receive = (message, buffers) => page.receive(message, buffers ?? []);
    const leave = (event) => event.persisted || place !== "dashboard" || send("close");
    if (place === "dashboard") completeDocument();
    el.append(page.node);
    const stop = page.animate();
    model.on("msg:custom", receive);
    addEventListener("pagehide", leave);
    send("hello", { address: location.hash });
    return () => {
      stop();
      model.off("msg:custom", receive);
      removeEventListener("pagehide", leave);
    };
  },
};
