// The page's workers. A busy one cannot be told to stop, so it is ended and another is started.
import * as viewer from "./dragonfold.js";

const IDLE_WORKERS = 2;

export class Workers {
  /** Those that may have a graphics device open, and those that have none. @type {{gpu: Worker[], cpu: Worker[]}} */
  #idle = { gpu: [], cpu: [] };
  /** @type {Map<number, Worker>} */
  #busy = new Map();
  #program;

  /** @param {WebAssembly.Module} program */
  constructor(program) {
    this.#program = program;
    this.#idle.gpu.push(this.#spawn());
    this.#idle.cpu.push(this.#spawn());
  }

  /** @param {number} id @param {string} work @param {boolean} needsGpu @param {boolean} usesWebgl */
  start(id, work, needsGpu, usesWebgl) {
    const idle = this.#idle[needsGpu ? "gpu" : "cpu"];
    const worker = idle.pop() ?? this.#spawn();
    this.#busy.set(id, worker);
    worker.onmessage = ({ data }) => {
      if (data.failure) return this.#lose(worker, data.failure);
      if (this.#busy.get(id) !== worker) return;
      if (data.name) return host.download(data.name, data.bytes);
      if (!data.reply) return viewer.progressed(id, data.share);
      this.#busy.delete(id);
      if (data.isSpent || idle.length >= IDLE_WORKERS) worker.terminate();
      else idle.push(worker);
      viewer.answered(id, data.reply, data.pixels, data.bitmap);
    };
    worker.postMessage({ work, usesWebgl });
  }

  /** @param {number} id */
  stop(id) {
    this.#busy.get(id)?.terminate();
    this.#busy.delete(id);
    if (!this.#idle.cpu.length) this.#idle.cpu.push(this.#spawn());
  }

  /** Ends those whose graphics device may have gone with the page's. */
  forgetDevices() {
    this.#idle.gpu.splice(0).forEach((worker) => worker.terminate());
  }

  #spawn() {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onerror = () => this.#lose(worker, "a worker could not be started");
    worker.postMessage({ program: this.#program });
    return worker;
  }

  /** @param {Worker} worker @param {string} why */
  #lose(worker, why) {
    worker.terminate();
    for (const idle of Object.values(this.#idle)) if (idle.includes(worker)) idle.splice(idle.indexOf(worker), 1);
    for (const [id, its] of this.#busy) if (its === worker && this.#busy.delete(id)) viewer.failed(id, why);
  }
}
