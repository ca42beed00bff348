// The README's chart: millrace's ratio to pino in every workload that pino runs, from the best to the worst.
const [WIDTH, LEFT, ROW, TOP] = [720, 330, 19, 48];
const TITLE = "Records a second, as a multiple of pino's";

function drawChart(races) {
  const shown = races
    .filter(({ results }) => results.pino || results['pino buffered'])
    .sort((a, b) => b.ratio - a.ratio);
  const scale = (WIDTH - LEFT - 50) / shown[0].ratio;
  const height = TOP + shown.length * ROW + 28;
  const bars = shown.flatMap(({ about, ratio }, row) => {
    const [y, length] = [TOP + row * ROW, Math.round(ratio * scale)];
    return [
      `<text x="${LEFT - 8}" y="${y + 11}" text-anchor="end">${about}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${length}" height="${ROW - 5}" rx="2" fill="#0b6bcb"/>`,
      `<text x="${LEFT + Math.max(length, Math.round(scale)) + 6}" y="${y + 11}">${ratio.toFixed(1)}x</text>`,
    ];
  });
  const pino = LEFT + Math.round(scale);
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img" font-family="sans-serif" font-size="12" fill="#1c2530">`,
    `<title>${TITLE}</title>`,
    `<rect width="${WIDTH}" height="${height}" rx="6" fill="#fff"/>`,
    `<text x="${LEFT}" y="28" font-size="15" font-weight="bold">${TITLE}</text>`,
    ...bars,
    `<path d="M${pino} ${TOP - 6}V${height - 24}" stroke="#1c2530" stroke-dasharray="3 3"/>`,
    `<text x="${pino}" y="${height - 10}" text-anchor="middle">pino</text>`,
    '</svg>\n',
  ].join('\n');
}

module.exports = { drawChart };
