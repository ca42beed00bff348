// Keeps the truth about a history: which lines were accepted, in what order, and which files might be removed.
// It knows nothing of how File names or orders its files.
const fs = require('node:fs');
const path = require('node:path');
const zlib = require('node:zlib');

/** Two writers' files that were written this close together have no order that a file system is sure to keep. */
const SAME_MOMENT_MS = 2000;
/** From another host, a writer that has been idle this long cannot be told from a dead one. It then moves on to a new file. */
const REMOTE_IDLE_MS = 60_000;

function idsIn(file) {
  const bytes = fs.readFileSync(file);
  const text = String(file.endsWith('.gz') ? zlib.gunzipSync(bytes) : bytes);
  return [...text.matchAll(/"id":(\d+)/g)].map(([, id]) => Number(id));
}

const describe = (file) => `${path.basename(file)} (${idsIn(file).join(' ')})`;

/**
 * Whether a writer has a way to show another process which file it has open. One that does not rotate makes no claim,
 * and another host lets an idle one's claim lapse. Their lines are judged like all others.
 */
function canBeSeen({ options, host, wroteAt = { now: 0, elapsed: 0 } }, { now, elapsed, processes }) {
  if (!(options.maxsize || options.interval)) return false;
  const isIdle = Math.max(now - wroteAt.now, elapsed - wroteAt.elapsed) >= REMOTE_IDLE_MS;
  return !isIdle || processes.every((each) => each.host === host || each.diedAt < wroteAt.elapsed);
}

class Audit {
  /** By id, which rises with true time: `{ time, writer, group }`. */
  lines = [];
  /** Lines that retention was right to remove, or whose wrongful removal has been reported. */
  removed = new Set();
  /** The names of files that are not the log's, each with whose it is. */
  foreign = new Map();
  /** By the rule that was broken: the first breach. */
  faults = new Map();
  /** Set once the folder may hold files that are numbered in both directions. */
  hasSwitchedTailable = false;

  constructor(folder) {
    this.folder = folder;
  }

  fault(rule, detail) {
    if (!this.faults.has(rule)) this.faults.set(rule, `${detail} (after line ${this.lines.length - 1})`);
  }

  /** `group.mayMiss` says how many lines of the group were counted as failed, or were in flight at a kill. */
  accept(time, writer, group = { mayMiss: 0 }) {
    return this.lines.push({ time, writer, group }) - 1;
  }

  logFiles() {
    return fs
      .readdirSync(this.folder, { withFileTypes: true })
      .filter((entry) => entry.isFile() && !entry.name.startsWith('.') && !this.foreign.has(entry.name))
      .map((entry) => path.join(this.folder, entry.name));
  }

  /** Judges a process that is about to remove or empty a file. */
  beforeLoss(machine, remover, file) {
    const name = path.basename(file);
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (name.startsWith('.') || !stats?.isFile()) return;
    const writers = machine.running.filter((each) => each === remover || canBeSeen(each, machine));
    if (writers.some((each) => each.openLogs().some(({ ino }) => ino === stats.ino))) {
      this.fault('a file that is being written is left alone', name);
    }
    const others = this.logFiles().filter((other) => other !== file);
    const elsewhere = new Set(others.flatMap(idsIn));
    const lost = idsIn(file).filter((id) => !elsewhere.has(id));
    for (const id of lost) this.removed.add(id);
    if (this.foreign.has(name)) this.fault(`${this.foreign.get(name)} is left alone`, name);
    else if (lost.length > 0 && !this.mayRemove(machine.now, remover, file, others)) {
      this.fault('only the oldest lines are removed', `${describe(file)} beside ${others.map(describe).join(', ')}`);
    }
  }

  mayRemove(now, remover, file, others) {
    const { maxFiles = Infinity, maxAge = Infinity } = remover.options;
    const lastLineOf = (each) => {
      const id = Math.max(...idsIn(each));
      return { id, ...this.lines[id] };
    };
    const last = lastLineOf(file);
    if (now - last.time > maxAge) return true;
    const open = [remover.lastOpened, ...remover.openLogs().map(({ ino }) => ino)];
    const isNewer = (other) => {
      const line = lastLineOf(other);
      if (line.id === -Infinity || line.id > last.id || open.includes(fs.statSync(other).ino)) return true;
      // After the clock was set back, nothing on disk shows the true order. The times of the files will do then, but
      // never a time in the future against one in the past.
      const isBelievable = line.time <= now || last.time > now;
      const namesTellOrder = line.writer === last.writer && !this.hasSwitchedTailable;
      return isBelievable && line.time > last.time - (namesTellOrder ? 0 : SAME_MOMENT_MS);
    };
    return new Set(others.filter(isNewer).map((other) => other.replace(/\.gz$/, ''))).size >= maxFiles;
  }

  /** Every line is found once, unless it was removed or may be missing from its group. */
  checkFound(reader, ids) {
    const found = new Set(ids);
    if (found.size < ids.length)
      this.fault(
        `${reader} finds no line twice`,
        ids.filter((id, at) => ids.indexOf(id) < at),
      );
    const missed = new Map();
    this.lines.forEach(({ group }, id) => {
      if (found.has(id) || this.removed.has(id)) return;
      missed.set(group, (missed.get(group) ?? 0) + 1);
      if (missed.get(group) > group.mayMiss) this.fault(`${reader} finds every line`, `line ${id}`);
    });
  }
}

module.exports = { Audit, idsIn };
