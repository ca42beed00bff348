const fs = require('node:fs');
const net = require('node:net');
const os = require('node:os');
const path = require('node:path');
const { text } = require('node:stream/consumers');
const { HOST, freePort } = require('../../test/network/support');
const { start, until } = require('../../test/support');

/** The two nodes as two shards, and as two replicas of one shard. */
const SHARDS = 'shards';
const REPLICAS = 'replicas';
const WRITER = { name: 'writer', password: 'p@ss/w0rd-of-the-writer' };
/** May read and insert, but not create. */
const INSERTER = 'inserter';
const READER = 'reader';
/** How long ZooKeeper takes to notice that a node is dead. */
const SESSION_MS = 6000;

const user = (name, profile, password = '') =>
  `<${name}><password>${password}</password><networks><ip>${HOST}</ip></networks>
   <profile>${profile}</profile><quota>default</quota></${name}>`;

const USERS = `<yandex>
  <profiles>
    <default><max_threads>1</max_threads><connect_timeout_with_failover_ms>5000</connect_timeout_with_failover_ms></default>
    <no_ddl><allow_ddl>0</allow_ddl></no_ddl>
    <read_only><readonly>1</readonly></read_only>
  </profiles>
  <users>
    ${user('default', 'default')}${user(WRITER.name, 'default', WRITER.password)}
    ${user(INSERTER, 'no_ddl')}${user(READER, 'read_only')}
  </users>
  <quotas><default/></quotas>
</yandex>`;

function configOf({ folder, httpPort, tcpPort, replicationPort }, nodes, keeper) {
  const replicas = nodes.map((node) => `<replica><host>${HOST}</host><port>${node.tcpPort}</port></replica>`);
  const coordination =
    keeper &&
    `<zookeeper><node><host>${HOST}</host><port>${keeper.port}</port></node>
       <session_timeout_ms>${SESSION_MS}</session_timeout_ms></zookeeper>
     <distributed_ddl><path>/clickhouse/ddl</path></distributed_ddl>
     <macros><cluster>${REPLICAS}</cluster><shard>1</shard><replica>${path.basename(folder)}</replica></macros>`;
  return `<yandex>
    <logger><level>warning</level><log>${folder}/log</log><errorlog>${folder}/errors</errorlog></logger>
    <listen_host>${HOST}</listen_host><http_port>${httpPort}</http_port><tcp_port>${tcpPort}</tcp_port>
    <interserver_http_host>${HOST}</interserver_http_host><interserver_http_port>${replicationPort}</interserver_http_port>
    <path>${folder}/data/</path><tmp_path>${folder}/tmp/</tmp_path>
    <users_config>users.xml</users_config><default_profile>default</default_profile>
    <mark_cache_size>268435456</mark_cache_size><timezone>UTC</timezone>
    <remote_servers>
      <${SHARDS}>${replicas.map((replica) => `<shard>${replica}</shard>`).join('')}</${SHARDS}>
      <${REPLICAS}><shard><internal_replication>true</internal_replication>${replicas.join('')}</shard></${REPLICAS}>
    </remote_servers>
    ${coordination ?? ''}
  </yandex>`;
}

async function kill(child) {
  child?.kill('SIGKILL');
  await child?.done.catch(() => {});
}

/** Resolves once a server `isReady`, and rejects if it ends first. */
function whenReady(child, isReady) {
  const ended = child.done.then(({ stderr }) => Promise.reject(new Error(`${child.spawnfile} ended: ${stderr}`)));
  return Promise.race([ended, until(() => isReady().catch(() => false), 60000)]);
}

class ZooKeeper {
  constructor(folder, port) {
    Object.assign(this, { folder, port });
  }

  async start() {
    const config = path.join(this.folder, 'zoo.cfg');
    const settings = { tickTime: 500, dataDir: this.folder, clientPortAddress: HOST, clientPort: this.port };
    const lines = Object.entries({ ...settings, 'admin.enableServer': false, forceSync: 'no' });
    fs.mkdirSync(this.folder);
    fs.writeFileSync(config, lines.map((pair) => pair.join('=')).join('\n'));
    const java = ['-Xmx128m', '-XX:TieredStopAtLevel=1', '-Dzookeeper.jmx.log4j.disable=true'];
    const main = ['-cp', '/usr/share/java/zookeeper.jar', 'org.apache.zookeeper.server.ZooKeeperServerMain', config];
    this.process = start('java', [...java, ...main], { timeout: 600000 });
    // The port opens before ZooKeeper serves, and ClickHouse 18.16 crashes if it starts in between.
    await whenReady(this.process, async () => {
      const socket = net.connect({ port: this.port, host: HOST, signal: AbortSignal.timeout(1000) });
      socket.write('srvr');
      return /^Mode/m.test(await text(socket));
    });
  }
}

class Node {
  constructor(folder, [httpPort, tcpPort, replicationPort]) {
    Object.assign(this, { folder, httpPort, tcpPort, replicationPort, url: `http://${HOST}:${httpPort}` });
  }

  urlFor(user) {
    return this.url.replace('//', `//${user}@`);
  }

  async sql(statement) {
    const response = await fetch(this.url, { method: 'POST', body: statement });
    const answer = await response.text();
    if (!response.ok) throw new Error(answer);
    return answer.trim();
  }

  async start() {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, CLICKHOUSE_WATCHDOG_ENABLE: '0' };
    const args = [`--config-file=${this.folder}/config.xml`];
    this.process = start('clickhouse-server', args, { cwd: this.folder, env, timeout: 600000 });
    await whenReady(this.process, () => this.sql('SELECT 1'));
  }

  kill() {
    return kill(this.process);
  }
}

/** Two nodes on loopback, with or without ZooKeeper. Call `start`, and `stop` even if that fails. */
class Cluster {
  nodes = [];

  async start({ withZooKeeper = false } = {}) {
    this.root = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-'));
    const free = new Set();
    while (free.size < 7) free.add(await freePort());
    const ports = [...free];
    if (withZooKeeper) this.keeper = new ZooKeeper(path.join(this.root, 'zookeeper'), ports.pop());
    await this.keeper?.start();
    this.nodes = ['one', 'two'].map((name) => new Node(path.join(this.root, name), ports.splice(0, 3)));
    for (const node of this.nodes) {
      fs.mkdirSync(node.folder);
      fs.writeFileSync(path.join(node.folder, 'users.xml'), USERS);
      fs.writeFileSync(path.join(node.folder, 'config.xml'), configOf(node, this.nodes, this.keeper));
    }
    await Promise.all(this.nodes.map((node) => node.start()));
  }

  async stop() {
    await Promise.all([...this.nodes.map((node) => node.kill()), kill(this.keeper?.process)]);
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }
}

/** Options for a transport that outwaits a busy test machine. */
const PATIENT = { timeout: 60000, flushTimeout: 60000, maxRetryDelay: 200, closeTimeout: 50 };

/** Runs the command. */
const millrace = (...args) => start(process.execPath, ['lib/cli/main.js', ...args]).done;

module.exports = { Cluster, INSERTER, PATIENT, READER, REPLICAS, SHARDS, WRITER, millrace };
