// Loads the viewer, and does for it what only a script can: workers, files and the history.
import init, * as viewer from "./dragonfold.js";
import { bytes } from "./size.js";

const IDLE_WORKERS = 2;
// A graphics context that is lost again within this time is not worth another restart.
const RELAPSE_MS = 10_000;
const MAX_FILE_BYTES = 256 << 20;

const [canvas, notice, bar] = ["canvas", "#notice", "progress"].map((name) => document.querySelector(name));
/** @type {Worker[]} */
const idle = [];
/** @type {Map<number, Worker>} */
const busy = new Map();
/** @type {WebAssembly.Module} */
let program;
let isRestarting = false;

/** @param {string} message */
function say(message) {
  notice.querySelector("p").textContent = message;
  [notice.hidden, bar.hidden] = [false, true];
}

/** @param {File} file */
async function open(file) {
  viewer.openFile(file.name, new Uint8Array(await file.slice(0, MAX_FILE_BYTES).arrayBuffer()));
}

function newWorker() {
  const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.postMessage({ program });
  return worker;
}

globalThis.host = {
  /** @param {number} id @param {string} errand */
  startErrand(id, errand) {
    const worker = idle.pop() ?? newWorker();
    busy.set(id, worker);
    worker.onmessage = ({ data }) => {
      if (busy.get(id) !== worker) return;
      if (data.name) return host.download(data.name, data.bytes);
      if (!data.reply) return viewer.progressed(id, data.share);
      busy.delete(id);
      if (data.isBroken || idle.length >= IDLE_WORKERS) worker.terminate();
      else idle.push(worker);
      viewer.answered(id, data.reply, data.pixels);
    };
    worker.onerror = () => say("This browser cannot run dragonfold's workers.");
    worker.postMessage({ errand });
  },
  /** @param {number} id */
  stopErrand(id) {
    busy.get(id)?.terminate();
    busy.delete(id);
    if (!idle.length) idle.push(newWorker());
  },
  /** @param {string} name @param {Uint8Array} bytes */
  download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
  /** @param {string} accept */
  pick(accept) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept });
    input.onchange = () => input.files[0] && open(input.files[0]);
    input.click();
  },
  /** @param {string} address @param {boolean} isNew */
  remember: (address, isNew) => history[isNew ? "pushState" : "replaceState"](null, "", address),
  // A timer that is set from a message is not held back, as one that is set from another timer is.
  pause: () => new Promise((done) => {
    const channel = new MessageChannel();
    channel.port1.onmessage = () => setTimeout(done, 1);
    channel.port2.postMessage(null);
  }),
  /** @param {string} title */
  setTitle: (title) => void (document.title = title),
  /** @param {string} message */
  fail: (message) => say(`dragonfold has stopped. Reload the page to go on with your scene. (${message})`),
  // The address holds the scene, so a reload brings it back on a new graphics context.
  restart() {
    if (isRestarting) return;
    isRestarting = true;
    if (Date.now() - Number(sessionStorage.restarted ?? 0) < RELAPSE_MS) return host.fail("its graphics were lost twice");
    sessionStorage.restarted = Date.now();
    setTimeout(() => location.reload(), 600);
  },
};

async function load() {
  const response = await fetch(new URL("dragonfold_bg.wasm", import.meta.url));
  if (!response.ok) throw new Error(`the server said ${response.status}`);
  const [reader, chunks] = [response.body.getReader(), []];
  [bar.max, bar.value] = [bytes, 0];
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    chunks.push(part.value);
    bar.value += part.value.length;
  }
  program = await WebAssembly.compile(await new Blob(chunks).arrayBuffer());
  idle.push(newWorker());
  await init({ module_or_path: program });
}

async function run() {
  try {
    await load();
  } catch (error) {
    return say(`dragonfold could not be loaded: ${error.message}`);
  }
  try {
    await viewer.start(canvas, location.href);
  } catch (error) {
    console.warn(error);
    return say("dragonfold needs WebGPU or WebGL2, and this browser offers neither. Try another browser, or turn on its hardware acceleration.");
  }
  notice.hidden = true;
  canvas.focus();
  canvas.addEventListener("webglcontextlost", host.restart);
  addEventListener("hashchange", () => viewer.openAddress(location.href));
  for (const name of ["dragover", "drop"]) {
    addEventListener(name, (event) => {
      event.preventDefault();
      event.stopPropagation();
      if (name === "drop" && event.dataTransfer.files[0]) open(event.dataTransfer.files[0]);
    }, { capture: true });
  }
}

run();
