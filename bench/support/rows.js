const round = (number) => Number(number.toPrecision(3)).toLocaleString('en-US', { maximumFractionDigits: 3 });
const line = (cells) => `| ${cells.join(' | ')} |`;

function formatHead(versions) {
  const titles = ['Work', 'Against', ...versions.flatMap((version) => [`Node.js ${version}`, 'Ratio'])];
  return `${line(titles)}\n|${'---|'.repeat(titles.length)}`;
}

/**
 * One case's lines of Markdown, from its rows on each Node.js. A row is { work, unit, ours, against: [name, theirs] }.
 * Its ratio is ours over theirs, or with `asSpeedUp` the other way round.
 */
function formatRows(rowsByNode) {
  const lines = rowsByNode[0].map(({ work }, at) => {
    const rows = rowsByNode.map((all) => all[at]);
    const names = new Set(rows.map(({ against: [name] }) => name));
    return line([work, [...names].join('; '), ...rows.flatMap(figures)]);
  });
  return lines.join('\n');
}

function figures({ unit, ours, against: [, theirs], asSpeedUp }) {
  const ratio = asSpeedUp ? `${round(theirs / ours)}× as fast` : `${round(ours / theirs)}×`;
  return [`${round(ours)} against ${round(theirs)} ${unit}`, ratio];
}

module.exports = { formatHead, formatRows };
