const fs = require('node:fs');
const path = require('node:path');
const { HOST, freePort, selfSigned } = require('../../test/network/support');
const { recordsOf, start, tempFolder, until } = require('../../test/support');

const PROPERTIES = {
  severity: 'syslogseverity-text',
  facility: 'syslogfacility-text',
  hostname: 'hostname',
  app: 'app-name',
  pid: 'procid',
  version: 'protocol-version',
  text: 'msg',
};

function configOf(folder, ports) {
  const properties = Object.entries(PROPERTIES).map(
    ([key, name]) => `property(outname="${key}" name="${name}" format="jsonf")`,
  );
  return `
    global(workDirectory="${folder}" net.enableDNS="off" processInternalMessages="on"
      parser.escapeControlCharactersOnReceive="off"
      DefaultNetstreamDriverCAFile="${folder}/cert.pem" DefaultNetstreamDriverCertFile="${folder}/cert.pem"
      DefaultNetstreamDriverKeyFile="${folder}/key.pem")
    module(load="imudp")
    module(load="imptcp")
    module(load="imtcp" StreamDriver.Name="gtls" StreamDriver.Mode="1" StreamDriver.AuthMode="anon")
    template(name="json" type="list" option.jsonf="on") { ${properties.join(' ')} }
    ruleset(name="keep") { action(type="omfile" file="${folder}/received" template="json") }
    input(type="imudp" address="${HOST}" port="${ports.udp}" ruleset="keep")
    input(type="imptcp" address="${HOST}" port="${ports.tcp}" ruleset="keep")
    input(type="imtcp" address="${HOST}" port="${ports.tls}" ruleset="keep")
    action(type="omfile" file="${folder}/own")`;
}

/** Runs rsyslog on loopback until test `t` ends. `received()` gives the messages as it has parsed them. */
async function startRsyslog(t) {
  let server;
  const stop = async () => {
    server.kill();
    await server.done;
  };
  t.after(stop);
  const folder = tempFolder(t);
  const file = (name) => path.join(folder, name);
  const read = (name) => (fs.existsSync(file(name)) ? fs.readFileSync(file(name), 'utf8') : '');
  const { cert, key } = selfSigned();
  const ports = { udp: await freePort(), tcp: await freePort() };
  while (!ports.tls || ports.tls === ports.tcp) ports.tls = await freePort();
  fs.writeFileSync(file('cert.pem'), cert);
  fs.writeFileSync(file('key.pem'), key);
  fs.writeFileSync(file('rsyslog.conf'), configOf(folder, ports));

  async function run() {
    const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
    fs.rmSync(file('own'), { force: true });
    server = start('rsyslogd', ['-n', '-f', file('rsyslog.conf'), '-i', 'NONE'], { env, timeout: 300000 });
    const ended = server.done.then(({ stderr }) => Promise.reject(new Error(`rsyslog ended: ${stderr}`)));
    await Promise.race([ended, until(() => read('own').includes('] start'), 60000)]);
  }
  await run();
  const received = () => {
    const text = read('received');
    return recordsOf(text.slice(0, text.lastIndexOf('\n') + 1));
  };
  return { ports, ca: cert, received, stop, start: run };
}

module.exports = { startRsyslog };
