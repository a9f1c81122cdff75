// The page as a file on disk. Its source is the run that replays.py packed into the file.

import { Page } from "./page.js";

const THINNED = { from: 0, text: "This one was left out, to keep the file small. The dashboard explains them all." };

async function packedRun() {
  const bytes = Uint8Array.from(atob(document.getElementById("run").textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

const { setup, samples, explanations } = await packedRun();

function answer(command, { side, kind, number } = {}) {
  if (command !== "pick" || !kind) return;
  page.receive({ kind: "explanation", side, explanation: explanations[side][kind][number] ?? { kind, number, blocks: [THINNED] } });
}

const page = new Page(answer, "replay");
document.body.append(page.node);
page.receive(setup);
page.receive(samples);
page.say("");
page.animate();

export default page;
