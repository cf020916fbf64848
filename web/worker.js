// Does the page's long work, one errand at a time. Its first message is the compiled program.
import init, { work } from "./dragonfold.js";

/** @type {Promise<unknown>} */
let ready;
let reported = 0;

// The bytes that the program hands over are views of its memory, so they are copied.
globalThis.host = {
  /** @param {number} share */
  progress(share) {
    if (Math.abs(share - reported) >= 0.01) postMessage({ share: (reported = share) });
  },
  /** @param {string} name @param {Uint8Array} view */
  download(name, view) {
    const bytes = view.slice();
    postMessage({ name, bytes }, [bytes.buffer]);
  },
  /** @param {string} reply @param {Uint8Array} view */
  answer(reply, view) {
    const pixels = view.slice();
    postMessage({ reply, pixels }, [pixels.buffer]);
  },
};

onmessage = async ({ data }) => {
  if (data.program) return void (ready = init({ module_or_path: data.program }));
  try {
    await ready;
    work(data.errand);
  } catch (cause) {
    const error = `this is too much for a browser, and may work in the desktop program (${cause.message})`;
    postMessage({ reply: JSON.stringify({ error }), pixels: new Uint8Array(), isBroken: true });
  }
};
