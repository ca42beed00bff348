// Simulated processes on a real folder. Each runs its own copy of the built package, and sees its own pid and host name,
// a clock that the test sets, and an `fs` that dates files by that clock, can be refused, and can stop dead at any call.
const fs = require('node:fs');
const { createRequire } = require('node:module');
const os = require('node:os');
const path = require('node:path');
const vm = require('node:vm');

const { O_WRONLY, O_RDWR, O_CREAT, O_TRUNC } = fs.constants;
const GLOBALS = ['process', 'Date', 'performance', 'Atomics', 'globalThis', 'console'];
const CHANGING = ['writeSync', 'writeFileSync', 'renameSync', 'unlinkSync', 'utimesSync', 'chmodSync', 'symlinkSync'];
const LOOKING = ['openSync', 'statSync', 'lstatSync', 'readdirSync', 'readFileSync', 'readlinkSync', 'mkdirSync'];
/** Above any real pid. */
const FIRST_PID = 5_000_000;
const LONGEST_STALL_MS = 700;

const compiled = new Map();
const fault = (code) => Object.assign(new Error(code), { code });
const overriding = (base, members) => Object.create(base, Object.getOwnPropertyDescriptors(members));

/** Loads a CommonJS module and what it requires by relative path, with other globals and other built-in modules. */
function load(file, globals, builtIns, cache = new Map()) {
  if (cache.has(file)) return cache.get(file).exports;
  if (!compiled.has(file)) {
    const names = ['exports', 'require', 'module', ...GLOBALS];
    compiled.set(file, vm.compileFunction(fs.readFileSync(file, 'utf8'), names, { filename: file }));
  }
  const real = createRequire(file);
  const requireHere = (name) =>
    /^\.(?!.*\.json$)/.test(name) ? load(real.resolve(name), globals, builtIns, cache) : (builtIns[name] ?? real(name));
  const module = { exports: {} };
  cache.set(file, module);
  compiled.get(file)(module.exports, requireHere, module, ...GLOBALS.map((name) => globals[name]));
  return module.exports;
}

class SimulatedProcess {
  isDead = false;
  diedAt = Infinity;
  /** The process is killed at the change to the disk that takes this to zero. */
  changesLeft = Infinity;
  /** `'all'` as after dropping privileges, or `'changes'` as in a read-only folder. Open files still work. */
  refuses = undefined;
  /** Its descriptors, each with whether it is for writing a file that is not hidden. */
  descriptors = new Map();

  constructor(machine, host) {
    this.machine = machine;
    this.host = host;
    this.pid = FIRST_PID + machine.processes.length;
    const builtIns = {
      'node:fs': this.fileSystem(),
      'node:os': { ...os, hostname: () => host },
      // A wait lasts one turn of the event loop, so that other steps can come between, and a seed always plays alike.
      'node:timers/promises': { scheduler: { wait: () => new Promise(setImmediate) } },
    };
    this.millrace = load(machine.entryPoint, this.globals(), builtIns);
  }

  /** The status of each log file that it has open. */
  openLogs() {
    return [...this.descriptors].flatMap(([fd, isLog]) => (isLog ? fs.fstatSync(fd) : []));
  }

  kill() {
    this.isDead = true;
    this.diedAt = Math.min(this.diedAt, this.machine.elapsed);
    for (const fd of this.descriptors.keys()) fs.closeSync(fd);
    this.descriptors.clear();
  }

  globals() {
    const { machine, pid } = this;
    const symbols = {};
    const inert = () => ownProcess;
    const ownProcess = overriding(process, {
      pid,
      kill: (other) => {
        if (!machine.find(other, this.host)) throw fault('ESRCH');
        return true;
      },
      on: inert,
      once: inert,
      prependListener: inert,
    });
    return {
      process: ownProcess,
      Date: class extends Date {
        static now = () => machine.now;
      },
      performance: { now: () => machine.elapsed },
      Atomics: overriding(Atomics, { wait: (_array, _index, _value, ms) => machine.stall(ms) }),
      globalThis: new Proxy(symbols, { get: (_, key) => (typeof key === 'symbol' ? symbols : globalThis)[key] }),
      console: { ...console, error() {} },
    };
  }

  fileSystem() {
    const { machine } = this;
    const stamp = (file) => (typeof file === 'number' ? fs.futimesSync : fs.utimesSync)(file, 0, machine.now / 1000);
    const calls = {
      ...fs,
      openSync: (file, flags, mode) => {
        const isNew = opens(flags, O_CREAT, /a/) && !fs.existsSync(file);
        if (opens(flags, O_TRUNC, /w/) && !opens(flags, fs.constants.O_EXCL, /x/)) machine.beforeLoss(this, file);
        const fd = fs.openSync(file, flags, mode);
        this.descriptors.set(fd, opens(flags, O_WRONLY | O_RDWR, /[wa]/) && !path.basename(file).startsWith('.'));
        if (this.descriptors.get(fd)) this.lastOpened = fs.fstatSync(fd).ino;
        if (isNew || opens(flags, O_TRUNC, /w/)) stamp(fd);
        return fd;
      },
      writeSync(fd, ...rest) {
        const count = fs.writeSync(fd, ...rest);
        stamp(fd);
        return count;
      },
      // Without `flush`, which is for power cuts and takes most of the time.
      writeFileSync(file, data, options) {
        fs.writeFileSync(file, data, { ...options, flush: false });
        stamp(file);
      },
      utimesSync(file, ...times) {
        fs.utimesSync(file, ...times);
        // A claim from the future is dated anew after the clock is set back. Its writer's idle time then counts from here.
        const owner = machine.running.find(({ pid }) => new RegExp(`\\.writer-\\d+-${pid}-`).test(file));
        if (owner?.wroteAt?.now > machine.now) owner.wroteAt.now = machine.now;
      },
      unlinkSync: (file) => {
        machine.beforeLoss(this, file);
        fs.unlinkSync(file);
      },
      closeSync: (fd) => this.descriptors.delete(fd) && fs.closeSync(fd),
    };
    const guarded = (name) => {
      const call = calls[name];
      return (target, ...rest) => {
        const pid = /^\/proc\/(\w+)\/stat$/.exec(target)?.[1];
        if (pid) return `1 (node) S${' 0'.repeat(18)} ${pid === 'self' ? this.pid : pid}`;
        if (String(target).startsWith('/proc/')) return call(target, ...rest);
        const isChange = CHANGING.includes(name) || (name === 'openSync' && opens(rest[0], O_CREAT, /[wa]/));
        if (isChange && !this.isDead && --this.changesLeft === 0) this.kill();
        if (this.isDead) throw fault('EKILLED');
        const needsFolder = () => isChange && !(name === 'openSync' && fs.existsSync(target));
        if (typeof target === 'string' && this.refuses && (this.refuses === 'all' || needsFolder()))
          throw fault('EACCES');
        return call(target, ...rest);
      };
    };
    for (const name of [...CHANGING, ...LOOKING, 'fstatSync']) calls[name] = guarded(name);
    return calls;
  }
}

const opens = (flags, bits, letters) => (typeof flags === 'number' ? (flags & bits) !== 0 : letters.test(flags));

class Machine {
  processes = [];
  /** Milliseconds that have really passed, whatever the clock was set to. */
  elapsed = 0;
  /** How long processes have stopped their event loops since time last passed, and whether it was ever too long. */
  stalled = 0;
  hasFrozen = false;

  /** `beforeLoss(process, path)` is called before a process removes or empties a file. */
  constructor(entryPoint, now, beforeLoss) {
    Object.assign(this, { entryPoint, now, beforeLoss });
  }

  start(host) {
    this.processes.push(new SimulatedProcess(this, host));
    return this.processes.at(-1);
  }

  get running() {
    return this.processes.filter(({ isDead }) => !isDead);
  }

  find(pid, host) {
    return this.running.find((each) => each.pid === pid && each.host === host);
  }

  /** Nothing else runs while a process waits, so the wait is only counted. One that goes on is ended by passing time. */
  stall(ms) {
    this.stalled += ms;
    if (this.stalled < LONGEST_STALL_MS) return;
    this.hasFrozen = true;
    this.pass(60_000);
  }

  pass(ms) {
    this.stalled = 0;
    this.now += ms;
    this.elapsed += ms;
  }
}

module.exports = { Machine };
