// One random history of a log folder, made from a seed.
const fs = require('node:fs');
const path = require('node:path');
const { readLogs } = require('millrace');
const { nextTurn } = require('../../support');
const { Audit, idsIn } = require('./audit');
const { Machine } = require('./machine');

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
const ZONES = ['UTC', 'America/New_York', 'Europe/Berlin', 'Asia/Kathmandu', 'Pacific/Kiritimati', 'Pacific/Pago_Pago'];
/** Shortly before summer time begins or ends in New York or Berlin, and before a new year. */
const STARTS = [
  '2030-03-10T05:30Z',
  '2030-11-03T04:30Z',
  '2030-03-30T23:30Z',
  '2030-10-26T23:30Z',
  '2030-12-31T22:30Z',
];
const STRAYS = ['app-errors.log', 'app2024.log', 'app8080.log', 'app8081.log', 'app01.log', 'myapp1.log', 'app1.txt'];
const STEPS = 40;
/** How often each kind of step comes. */
const WEIGHTS = { write: 12, wait: 6, restart: 4, kill: 3, stepClock: 2, join: 1, plant: 1, logrotate: 1, refuse: 1 };

/** Numbers from 0 up to 1, by xorshift. */
function randomFrom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

class History {
  story = [];

  constructor(seed, folder, entryPoint) {
    this.random = randomFrom(seed);
    this.folder = folder;
    this.audit = new Audit(folder);
    const beforeLoss = (process, file) => this.audit.beforeLoss(this.machine, process, file);
    this.machine = new Machine(entryPoint, Date.parse(this.pick(STARTS)), beforeLoss);
    process.env.TZ = this.pick(ZONES);
    this.filename = this.pick(['app.log', 'app.log', 'app-%DATE%.log']);
    this.hasSibling = this.filename === 'app.log' && this.random() < 0.2;
    this.hasContainers = this.random() < 0.4;
    this.tailable = this.random() < 0.3;
    this.switchesTailable = this.random() < 0.15;
    if (this.hasSibling) this.audit.foreign.set('app2.log', 'another transport’s file');
    else if (this.filename === 'app.log' && !this.tailable && this.random() < 0.3) this.plantFile('app998.log');
  }

  pick(choices) {
    return choices[Math.floor(this.random() * choices.length)];
  }

  randomLogger({ logger, sibling }) {
    return sibling && this.random() < 0.25 ? sibling : logger;
  }

  randomHost() {
    return this.hasContainers && this.random() < 0.5 ? `container-${this.story.length}` : 'here';
  }

  randomOptions() {
    const isDated = this.filename.includes('%DATE%');
    return {
      maxsize: this.pick([undefined, 150, 150, 400, 1500]),
      interval: this.pick(isDated ? ['daily', 'hourly'] : [undefined, undefined, undefined, 'daily', 'hourly']),
      timeZone: this.pick([undefined, undefined, this.pick(ZONES)]),
      maxFiles: this.pick([undefined, 1, 2, 3, 5, 8]),
      maxAge: this.pick([undefined, undefined, undefined, 2 * HOUR, 2 * DAY]),
      zippedArchive: this.random() < 0.5,
      lazy: this.random() < 0.3,
      symlink: this.pick([undefined, undefined, 'current.log']),
      options: { flags: this.random() < 0.04 ? 'wx' : 'a' },
    };
  }

  async run() {
    const kinds = Object.entries(WEIGHTS).flatMap(([kind, weight]) => Array(weight).fill(kind));
    for (let step = 0; step < STEPS; step++) {
      if (this.machine.running.length === 0) await this.start();
      const process = this.pick(this.machine.running);
      const kind = this.pick(kinds);
      const before = `${new Date(this.machine.now).toISOString()} ${process.pid % 1000} ${kind}`;
      this.story.push(`${before} ${(await this[kind](process)) ?? ''}`);
      this.machine.pass(20);
    }
    for (const process of this.machine.running) await this.stop(process);
    await this.checkReading();
    await this.checkRetention();
    if (this.machine.hasFrozen) this.audit.fault('a dead writer’s lock does not stop the event loop', 'it did');
  }

  async start(options = this.randomOptions(), host = this.randomHost()) {
    const process = this.machine.start(host);
    const { createLogger, transports } = process.millrace;
    if (this.switchesTailable && this.random() < 0.3) {
      this.tailable = !this.tailable;
      this.audit.hasSwitchedTailable = true;
    }
    const { folder: dirname, filename, tailable } = this;
    const loggerOf = (file) => createLogger({ transports: [new transports.File(file)] }).on('error', () => {});
    process.options = options;
    process.logger = loggerOf({ dirname, filename, tailable, ...options });
    if (this.hasSibling) process.sibling = loggerOf({ dirname, filename: 'app2.log', lazy: true });
    this.story.push(`start ${process.pid % 1000} on ${host} with ${JSON.stringify({ ...options, tailable })}`);
    await nextTurn();
    return process;
  }

  async stop(process) {
    for (const logger of [process.logger, process.sibling]) await logger?.shutdown().catch(() => {});
    process.kill();
  }

  async write(process, count = this.pick([1, 1, 2, 5, 12]), logger = this.randomLogger(process)) {
    const { audit, machine } = this;
    const failed = () => logger.stats().transports[0].failed;
    const failedBefore = failed();
    const hasWorkingFile = !process.sibling && process.openLogs().some(({ nlink }) => nlink > 0);
    const group = { mayMiss: 0, isSibling: logger === process.sibling };
    const timestamp = new Date(machine.now).toISOString();
    for (let n = 0; n < count; n++) logger.info('m', { id: audit.accept(machine.now, process, group), timestamp });
    await logger.flush().catch(() => {});
    if (!group.isSibling) process.wroteAt = { now: machine.now, elapsed: machine.elapsed };
    group.mayMiss = process.isDead ? count : failed() - failedBefore;
    const mayFail = process.isDead || (!hasWorkingFile && (process.refuses || process.options.options?.flags === 'wx'));
    if (group.mayMiss > 0 && !mayFail)
      audit.fault('a file that works is not given up', `${group.mayMiss} lines failed`);
    if (this.hasSibling && fs.existsSync(path.join(this.folder, 'app2.log'))) {
      const isMixed = idsIn(path.join(this.folder, 'app2.log')).some((id) => !audit.lines[id].group.isSibling);
      if (isMixed) audit.fault('another transport’s file is left alone', 'app2.log has the lines of app.log');
    }
    return `${count} up to ${audit.lines.length - 1}`;
  }

  wait() {
    this.machine.pass(this.pick([5 * SECOND, 5 * MINUTE, 40 * MINUTE, HOUR, 9 * HOUR, DAY]));
  }

  stepClock() {
    this.machine.now += this.pick([-1, -1, 1]) * this.pick([30 * SECOND, HOUR, 3 * HOUR, 3 * DAY]);
  }

  async restart(process) {
    await this.stop(process);
    await this.start(this.random() < 0.3 ? process.options : undefined);
  }

  async join(process) {
    if (this.machine.running.length < 3) await this.start(this.random() < 0.6 ? process.options : undefined);
  }

  /** Stops a process dead at one of its next changes to the disk, which with a burst is mostly inside a rotation. */
  async kill(process) {
    const change = 1 + Math.floor(this.random() * 24);
    process.changesLeft = change;
    const written = await this.write(process, 8);
    if (!process.isDead) process.kill();
    return `at change ${change}, writing ${written}`;
  }

  async refuse(process) {
    process.refuses = this.pick(['all', 'changes']);
    this.wait();
    const written = await this.write(process);
    const what = `${process.refuses}, writing ${written}`;
    process.refuses = undefined;
    this.machine.pass(20);
    await this.write(process, 1);
    return what;
  }

  /** Adds a stray file, or one of the log's own from a clock that was ahead. */
  plant() {
    const { now } = this.machine;
    const ahead = now + this.pick([2, 5, 400]) * DAY;
    const isStray = this.random() < 0.5;
    const name = isStray ? this.pick(STRAYS) : `app-${new Date(ahead).toISOString().slice(0, 10)}.log`;
    if (fs.readdirSync(this.folder).some((each) => each.startsWith(name))) return 'nothing';
    if (isStray) this.audit.foreign.set(name, 'a stray file');
    this.plantFile(name, isStray ? now : this.pick([now, ahead]));
    return name;
  }

  plantFile(name, time = this.machine.now) {
    const file = path.join(this.folder, name);
    const record = { level: 'info', id: this.audit.accept(time, name), timestamp: new Date(time).toISOString() };
    fs.writeFileSync(file, `${JSON.stringify(record)}\n`);
    fs.utimesSync(file, 0, time / 1000);
  }

  logrotate(process) {
    const open = process.openLogs().map(({ ino }) => ino);
    const file = this.audit.logFiles().find((each) => open.includes(fs.statSync(each).ino));
    if (!file) return 'nothing';
    const moved = `${file}.${this.story.length}`;
    const mode = this.pick(['copytruncate', 'create', 'nocreate']);
    this.audit.foreign.set(path.basename(moved), 'logrotate’s file');
    (mode === 'copytruncate' ? fs.copyFileSync : fs.renameSync)(file, moved);
    if (mode !== 'nocreate') fs.writeFileSync(file, '');
    if (mode !== 'nocreate') fs.utimesSync(file, 0, this.machine.now / 1000);
    if (this.random() < 0.3) process.logger.transports[0].reopen();
    return `${mode} ${path.basename(file)}`;
  }

  async checkReading() {
    const { audit } = this;
    const ids = [];
    for await (const record of readLogs(this.folder)) ids.push(record.id);
    audit.checkFound('readLogs', ids);

    const process = await this.start({ maxsize: 777, lazy: true }, 'here');
    const [file] = process.logger.transports;
    const found = (await file.query({ limit: 10_000, from: 0, until: Date.UTC(2040, 0) })).map(({ id }) => id);
    const expected = [...new Set(audit.logFiles().flatMap(idsIn))];
    const sorted = (list) => String(list.toSorted((a, b) => a - b));
    if (sorted(found) !== sorted(expected))
      audit.fault(
        'query finds the log’s lines, whatever its options were',
        `${found.length} of ${expected.length} in ${fs.readdirSync(this.folder)}`,
      );
    await this.stop(process);
  }

  /** Years later and under other options again, retention still knows every file. */
  async checkRetention() {
    this.machine.pass(1000 * DAY);
    const process = await this.start({ maxsize: 100, maxFiles: 2 }, 'here');
    for (let n = 0; n < 3; n++) {
      await this.write(process, 3, process.logger);
      this.machine.pass(MINUTE);
    }
    await this.stop(process);
    const left = this.audit.logFiles().map((file) => path.basename(file));
    if (left.length > 2) this.audit.fault('retention knows every file, whatever its options were', left);
  }
}

/** Plays the history of a seed in an empty folder. Returns the rules that were broken, and the story. */
async function playHistory(seed, folder, entryPoint) {
  const history = new History(seed, folder, entryPoint);
  try {
    await history.run();
  } finally {
    for (const process of history.machine.running) process.kill();
  }
  const { filename, hasSibling } = history;
  const setting = `${process.env.TZ} ${JSON.stringify({ filename, hasSibling })}`;
  return { faults: history.audit.faults, story: [setting, ...history.story], lines: history.audit.lines.length };
}

module.exports = { playHistory };
