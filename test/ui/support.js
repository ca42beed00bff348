const { source } = require('../support/source');

const { Locations } = source('query/sources/locate');
const { Catalog } = source('ui/files/catalog');
const { FileLogs } = source('ui/files/file-logs');
const { ScanThreads } = source('ui/files/threads');
const { createApi } = source('ui/server/api');
const { paramsOf } = source('ui/view');

const START = Date.UTC(2030, 0, 1);

const jsonLines = (records) => records.map((record) => `${JSON.stringify(record)}\n`).join('');

/** The explorer's API without HTTP, as one page would use it. */
function pageOn(paths, { streams = [], pipeBytes } = {}) {
  const locations = new Locations(paths);
  const warnings = [];
  const catalog = new Catalog(
    () => locations.files(),
    (message) => warnings.push(message),
  );
  catalog.readPipes(streams, pipeBytes);
  const api = createApi({ logs: new FileLogs(catalog, new ScanThreads()), source: {}, warnings });

  function ask(name, view = {}, more = {}) {
    const params = paramsOf(view);
    for (const [key, value] of Object.entries({ page: 'one', ...more })) params.set(key, value);
    return api.get(name)(params, new AbortController().signal);
  }

  /** Resolves to the overview when the scan has ended. */
  async function run(view, more) {
    let overview = await ask('overview', view, { ...more, action: 'run' });
    while (overview.state === 'scanning') overview = await ask('overview', view, more);
    return overview;
  }

  const rows = (view, start = 0, count = 500) => ask('rows', view, { start, count });
  const messages = async (...args) => (await rows(...args)).map((row) => row?.message);
  return { ask, run, rows, messages };
}

module.exports = { START, jsonLines, pageOn };
