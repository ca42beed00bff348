const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { HOST, freePort } = require('../../test/network/support');
const { start, until } = require('../../test/support');

const CLUSTER = 'fleet';
const WRITER = { name: 'writer', password: 'p@ss/w0rd-of-the-writer' };

const user = (name, password) =>
  `<${name}><password>${password}</password><networks><ip>${HOST}</ip></networks>
   <profile>default</profile><quota>default</quota></${name}>`;

const USERS = `<yandex>
  <profiles><default><max_threads>1</max_threads>
    <connect_timeout_with_failover_ms>5000</connect_timeout_with_failover_ms></default></profiles>
  <users>${user('default', '')}${user(WRITER.name, WRITER.password)}</users>
  <quotas><default/></quotas>
</yandex>`;

function configOf({ folder, httpPort, tcpPort }, nodes) {
  const shards = nodes.map(
    (node) => `<shard><replica><host>${HOST}</host><port>${node.tcpPort}</port></replica></shard>`,
  );
  return `<yandex>
    <logger><level>warning</level><log>${folder}/log</log><errorlog>${folder}/errors</errorlog></logger>
    <listen_host>${HOST}</listen_host><http_port>${httpPort}</http_port><tcp_port>${tcpPort}</tcp_port>
    <path>${folder}/data/</path><tmp_path>${folder}/tmp/</tmp_path>
    <users_config>users.xml</users_config><default_profile>default</default_profile>
    <mark_cache_size>268435456</mark_cache_size><timezone>UTC</timezone>
    <remote_servers><${CLUSTER}>${shards.join('')}</${CLUSTER}></remote_servers>
  </yandex>`;
}

class Node {
  constructor(folder, httpPort, tcpPort) {
    Object.assign(this, { folder, httpPort, tcpPort, url: `http://${HOST}:${httpPort}` });
  }

  async sql(statement) {
    const response = await fetch(this.url, { method: 'POST', body: statement });
    const text = await response.text();
    if (!response.ok) throw new Error(text);
    return text.trim();
  }

  async start() {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin`, CLICKHOUSE_WATCHDOG_ENABLE: '0' };
    const args = [`--config-file=${this.folder}/config.xml`];
    this.process = start('clickhouse-server', args, { cwd: this.folder, env, timeout: 600000 });
    const ended = this.process.done.then(({ stderr }) => Promise.reject(new Error(`ClickHouse ended: ${stderr}`)));
    await Promise.race([ended, until(() => this.sql('SELECT 1').catch(() => false), 60000)]);
  }

  async kill() {
    this.process?.kill('SIGKILL');
    await this.process?.done.catch(() => {});
  }
}

/** Two shards on loopback, with no ZooKeeper. Call `start`, and `stop` even if that fails. */
class Cluster {
  nodes = [];

  async start() {
    this.root = fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-'));
    const ports = new Set();
    while (ports.size < 4) ports.add(await freePort());
    const [a, b, c, d] = ports;
    this.nodes = [new Node(path.join(this.root, '1'), a, b), new Node(path.join(this.root, '2'), c, d)];
    for (const node of this.nodes) {
      fs.mkdirSync(node.folder);
      fs.writeFileSync(path.join(node.folder, 'users.xml'), USERS);
      fs.writeFileSync(path.join(node.folder, 'config.xml'), configOf(node, this.nodes));
    }
    await Promise.all(this.nodes.map((node) => node.start()));
  }

  async stop() {
    await Promise.all(this.nodes.map((node) => node.kill()));
    fs.rmSync(this.root, { recursive: true, force: true, maxRetries: 3 });
  }
}

module.exports = { CLUSTER, Cluster, WRITER };
