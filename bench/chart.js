// The README's chart: one group of bars per workload, on one scale.
const COLORS = { millrace: '#0b6bcb', 'pino buffered': '#6b7684', pino: '#9aa4b0', winston: '#c5ccd4' };
const SHOWN = ['message', 'fields', 'custom', 'nested', 'per request'];
const [WIDTH, LEFT, BAR, TOP] = [720, 110, 17, 44];
const GROUP = 4 * BAR + 34;

function group({ about, ratio, results }, top, scale) {
  const bars = Object.entries(results).flatMap(([name, { perSecond }], row) => {
    const y = top + 22 + row * BAR;
    const length = Math.round(perSecond * scale);
    const figure = `${(perSecond / 1e6).toFixed(2)}${name === 'millrace' ? ` (${ratio.toFixed(1)}x)` : ''}`;
    return [
      `<text x="${LEFT - 8}" y="${y + 11}" text-anchor="end">${name}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${length}" height="${BAR - 4}" rx="2" fill="${COLORS[name]}"/>`,
      `<text x="${LEFT + length + 6}" y="${y + 11}">${figure}</text>`,
    ];
  });
  return [`<text x="${LEFT}" y="${top + 14}" font-weight="bold">${about}</text>`, ...bars];
}

function drawChart(races) {
  const shown = races.filter(({ title }) => SHOWN.includes(title));
  const scale = (WIDTH - LEFT - 90) / Math.max(...shown.map(({ results }) => results.millrace.perSecond));
  const height = TOP + shown.length * GROUP;
  const title = 'Million records a second into a file, until the last line is written';
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="sans-serif" font-size="12" fill="#1c2530">`,
    `<title>${title}</title>`,
    `<rect width="${WIDTH}" height="${height}" rx="6" fill="#fff"/>`,
    `<text x="${LEFT}" y="26" font-size="15" font-weight="bold">${title}</text>`,
    ...shown.flatMap((race, index) => group(race, TOP + index * GROUP, scale)),
    '</svg>\n',
  ].join('\n');
}

module.exports = { drawChart };
