// Prints the README's picture: the real output of `es-metrics migrate` on the example shop, as SVG.
// node scripts/picture.js > docs/images/migrate.svg
const { execFileSync } = require('node:child_process');
const { cpSync, mkdtempSync, rmSync } = require('node:fs');
const { tmpdir } = require('node:os');
const { join } = require('node:path');

const ARGUMENTS = ['migrate', 'src', '--dashboards', 'grafana'];
const COLORS = { 1: '#ffffff', 2: '#8b949e', 31: '#ff7b72', 32: '#7ee787', 33: '#e3b341', 36: '#79c0ff' };
const [CHARACTER_WIDTH, LINE_HEIGHT, MARGIN] = [7.83, 18, 20];
const ESCAPE = '\x1b[';

function escapeXml(text) {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The pieces of a line, each with the colour that the escape code before it asks for. */
function piecesOf(line) {
  const [plain, ...styled] = line.split(ESCAPE);
  return [
    { text: plain },
    ...styled.map((piece) => ({ color: COLORS[parseInt(piece)], text: piece.replace(/^\d+m/, '') })),
  ];
}

// In its place, the shop is a part of this package, and all of that would be searched for its names.
const shop = mkdtempSync(join(tmpdir(), 'es-metrics-shop-'));
cpSync(join(__dirname, '../examples/shop'), shop, { recursive: true });
const output = execFileSync(process.execPath, [join(__dirname, '../dist/cli/main.js'), ...ARGUMENTS], {
  cwd: shop,
  env: { ...process.env, NO_COLOR: '', FORCE_COLOR: '1' },
  encoding: 'utf8',
});
rmSync(shop, { recursive: true });
// The diff of the dashboard and of one source file, and the summary, fit a screen.
const [diff, ...summary] = output.trimEnd().split('\n\n');
const files = diff.split(/\n(?=\S*--- a\/)/).filter((file) => /a\/(?:grafana|src\/orders)/.test(file));
const shown = [`$ npx es-metrics ${ARGUMENTS.join(' ')}`, ...files, `${ESCAPE}2m…`, '', summary.join('\n\n')];
const lines = shown.join('\n').split('\n').map(piecesOf);

const columns = Math.max(...lines.map((pieces) => pieces.reduce((sum, { text }) => sum + text.length, 0)));
const [width, height] = [Math.ceil(columns * CHARACTER_WIDTH) + 2 * MARGIN, lines.length * LINE_HEIGHT + 2 * MARGIN];
const span = ({ color, text }) => (color ? `<tspan fill="${color}">${escapeXml(text)}</tspan>` : escapeXml(text));
const rows = lines.map((pieces, row) => {
  return `<text x="${MARGIN}" y="${MARGIN + row * LINE_HEIGHT + 13}" xml:space="preserve">${pieces.map(span).join('')}</text>`;
});
console.log(`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
<g font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="13" fill="#c9d1d9">
${rows.join('\n')}
</g>
</svg>`);
