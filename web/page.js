// Loads the viewer, and does for it what only a script can: the canvas, files and the history.
import init, * as viewer from "./dragonfold.js";
import { bytes } from "./size.js";
import { Workers } from "./workers.js";

// Graphics that are lost this many times within a minute are given up: first WebGPU, and then WebGL2.
const MAX_LOSSES = 3;
const MAX_FILE_BYTES = 256 << 20;
const NO_GRAPHICS =
  "dragonfold needs WebGPU or WebGL2, and this browser offers neither. Try another browser, or turn on its hardware acceleration.";

const [notice, bar, room, picture] = ["#notice", "progress", "#room", "#room canvas"].map((name) => document.querySelector(name));
/** @type {Workers} */
let workers;
/** When the graphics were lost. @type {number[]} */
let losses = [];
let usesWebgl = !navigator.gpu;
/** @type {"starting" | "running" | "stopped"} */
let state = "starting";

/** @param {string} message */
function stop(message) {
  state = "stopped";
  notice.querySelector("p").textContent = message;
  [notice.hidden, bar.hidden] = [false, true];
}

/** @param {FileList} list */
async function open(list) {
  const files = [...list];
  for (const file of files) viewer.addFile(file.name, new Uint8Array(await file.slice(0, MAX_FILE_BYTES).arrayBuffer()));
  viewer.openFiles(files.map((file) => file.name));
}

globalThis.host = {
  /** @param {number} id @param {string} work @param {boolean} needsGpu */
  startWork: (id, work, needsGpu) => workers.start(id, work, needsGpu, usesWebgl),
  /** @param {number} id */
  stopWork: (id) => workers.stop(id),
  /** @param {string} name @param {Uint8Array} bytes */
  download(name, bytes) {
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
  /** @param {ImageBitmap} bitmap */
  showPicture(bitmap) {
    if (picture.width !== bitmap.width || picture.height !== bitmap.height) [picture.width, picture.height] = [bitmap.width, bitmap.height];
    picture.getContext("bitmaprenderer").transferFromImageBitmap(bitmap);
  },
  /** @param {Float64Array} boxes @param {Uint8Array} background */
  placePicture(boxes, [red, green, blue, alpha]) {
    room.hidden = !boxes.length;
    boxes.forEach((share, n) => ((n < 4 ? room : picture).style[["left", "top", "width", "height"][n % 4]] = `${100 * share}%`));
    // The background shows where the picture does not reach yet, unless the picture would show it again.
    room.style.background = alpha === 255 ? `rgb(${red} ${green} ${blue})` : "";
  },
  /** @param {string} accept */
  pick(accept) {
    const input = Object.assign(document.createElement("input"), { type: "file", accept, multiple: true });
    input.onchange = () => open(input.files);
    input.click();
  },
  /** @param {string} address @param {boolean} isNew */
  remember: (address, isNew) => history[isNew ? "pushState" : "replaceState"](null, "", address),
  /** @param {string} title */
  setTitle: (title) => void (document.title = title),
  /** @param {string} message */
  fail: (message) => stop(`dragonfold has stopped. Reload the page to go on with your scene. (${message})`),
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
  const program = await WebAssembly.compile(await new Blob(chunks).arrayBuffer());
  workers = new Workers(program);
  await init({ module_or_path: program });
}

/** eframe would make a WebGPU canvas opaque, and hide the picture under it. @param {HTMLCanvasElement} canvas */
function keepTransparent(canvas) {
  const context = canvas.getContext("webgpu");
  const configure = context.configure.bind(context);
  context.configure = (options) => configure({ ...options, alphaMode: "premultiplied" });
}

// Where a dense screen is only emulated, as in Chromium's developer tools, eframe would be told the canvas's size in
// the real screen's pixels, and draw everything too large.
function measureInEmulatedPixels() {
  const [{ prototype }, name] = [ResizeObserverEntry, "devicePixelContentBoxSize"];
  const given = Object.getOwnPropertyDescriptor(prototype, name)?.get;
  if (!given) return;
  Object.defineProperty(prototype, name, {
    get() {
      const [inlineSize, blockSize] = [this.contentRect.width, this.contentRect.height].map((side) => Math.round(side * devicePixelRatio));
      const sizes = given.call(this);
      if (Math.abs(sizes[0].inlineSize - inlineSize) <= 2) return sizes;
      return [Object.setPrototypeOf({ inlineSize, blockSize }, ResizeObserverSize.prototype)];
    },
  });
}

/** Starts the viewer on a new canvas, with WebGPU if that works. @param {string} address */
async function start(address) {
  state = "starting";
  const canvas = document.createElement("canvas");
  canvas.setAttribute("aria-label", "dragonfold");
  canvas.addEventListener("webglcontextlost", () => canvas.isConnected && recover());
  document.querySelector("body > canvas").replaceWith(canvas);
  try {
    if (!usesWebgl) keepTransparent(canvas);
    await viewer.start(canvas, address, usesWebgl);
  } catch (error) {
    console.warn(error);
    if (usesWebgl) return stop(losses.length ? "The graphics were lost. Reload the page to go on with your scene." : NO_GRAPHICS);
    usesWebgl = true;
    return start(address);
  }
  [state, notice.hidden] = ["running", true];
  // An embedded picture leaves the keys, and the scroll position, to the page round it.
  if (window === parent) canvas.focus();
}

function recover() {
  if (state !== "running") return;
  losses = [...losses.filter((time) => Date.now() - time < 60_000), Date.now()];
  if (losses.length >= MAX_LOSSES) {
    if (usesWebgl) return host.fail("its graphics are lost again and again");
    [usesWebgl, losses] = [true, [Date.now()]];
  }
  workers.forgetDevices();
  start(location.href);
}

// The address follows an edit only after a moment. What it lacks when the page goes is kept for a reload.
function keepPending() {
  try {
    const pending = state === "running" && viewer.pendingAddress();
    sessionStorage.pending = JSON.stringify(pending ? [location.hash, pending] : []);
  } catch {
    // Storage may be switched off. The address then has all but the last moment's edits.
  }
}

function takePending() {
  try {
    const [before, pending] = JSON.parse(sessionStorage.pending ?? "[]");
    sessionStorage.removeItem("pending");
    if (before === location.hash) history.replaceState(null, "", pending);
  } catch {
    // As above.
  }
}

/** Keys that eframe would take from the browser, though the viewer has no use for them. @param {KeyboardEvent} event */
function isBrowsers({ key, target, altKey, ctrlKey, metaKey }) {
  const goesBackOrOn = (altKey || metaKey) && key.startsWith("Arrow") && target instanceof HTMLCanvasElement;
  return goesBackOrOn || ((ctrlKey || metaKey) && ["p", "P", ",", "Tab"].includes(key));
}

async function run() {
  try {
    await load();
  } catch (error) {
    return stop(`dragonfold could not be loaded: ${error.message}`);
  }
  takePending();
  measureInEmulatedPixels();
  await start(location.href);
  setInterval(() => state === "running" && viewer.hasLostGraphics() && recover(), 500);
  addEventListener("pagehide", keepPending);
  addEventListener("hashchange", () => (state === "stopped" ? location.reload() : viewer.openAddress(location.href)));
  addEventListener("keydown", (event) => isBrowsers(event) && event.stopPropagation(), { capture: true });
  for (const name of ["dragover", "drop", "paste"]) {
    addEventListener(name, (event) => {
      const { files, types } = event.dataTransfer ?? event.clipboardData;
      if (name === "paste" && (!files.length || types.includes("text/plain"))) return;
      event.preventDefault();
      event.stopPropagation();
      if (name !== "dragover" && files.length) open(files);
    }, { capture: true });
  }
}

run();
