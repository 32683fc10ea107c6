// Cells as a spreadsheet puts them on the clipboard.

/** Tabs part cells and line ends part rows, except inside a cell in quotes. */
export function parseCells(text) {
  const cell = /(?:"((?:[^"]|"")*)"(?=[\t\n]|$)|([^\t\n]*))(\t|\n|$)/y;
  const source = text.replace(/\r\n?/g, "\n").replace(/\n+$/, "");
  const rows = [[]];
  for (;;) {
    const [, quoted, plain, end] = cell.exec(source);
    rows.at(-1).push((plain ?? quoted.replaceAll('""', '"').replace(/\s+/g, " ")).trim());
    if (!end) return rows;
    if (end === "\n") rows.push([]);
  }
}

const isNumber = (text) => /^[\p{Sc}\s-]*\d[\d.,\s]*[\p{Sc}%]?$/u.test(text);

/** Whether these are a whole table: a row of words only, above a row with numbers. */
export const hasHeadings = (rows) =>
  rows.length > 1 && rows[0].filter(Boolean).length > 1 && !rows[0].some(isNumber) && rows[1].some(isNumber);
