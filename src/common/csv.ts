export type CsvCell = string | number | undefined;

function cellText(cell: CsvCell): string {
  if (typeof cell !== 'string') return `${cell ?? ''}`;
  // A spreadsheet would run text that starts like a formula; the apostrophe makes it show the text.
  const text = /^(\s*[=+\-@]|[\t\r])/.test(cell) ? `'${cell}` : cell;
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Numbers keep every digit, and text stays text in a spreadsheet. */
export function toCsv(header: readonly string[], rows: readonly (readonly CsvCell[])[], separator = ','): string {
  return [header, ...rows].map((row) => `${row.map(cellText).join(separator)}\n`).join('');
}
