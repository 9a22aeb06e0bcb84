function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const next = [i];
    for (let j = 1; j <= b.length; j++) {
      next[j] = Math.min(row[j] + 1, next[j - 1] + 1, row[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    row = next;
  }
  return row[b.length];
}

export function closestName(name: string, known: Iterable<string>): string | undefined {
  const typed = name.slice(0, 200).toLowerCase();
  let best: string | undefined;
  let limit = Math.max(2, Math.floor(typed.length / 3)) + 1;
  for (const candidate of known) {
    const distance = editDistance(typed, candidate.toLowerCase());
    if (distance < limit) [best, limit] = [candidate, distance];
  }
  return best;
}

const MOST_NAMES_LISTED = 30;

/** `unknown experiment "rabbi" (did you mean "rabi"?)`, or the known names when none is close. */
export function unknownName(what: string, name: string, known: Iterable<string>): string {
  const names = [...known];
  const closest = closestName(name, names);
  const listed = names.slice(0, MOST_NAMES_LISTED).join(', ') + (names.length > MOST_NAMES_LISTED ? ', …' : '');
  const hint = closest === undefined ? `known: ${listed || 'none'}` : `did you mean "${closest}"?`;
  return `unknown ${what} ${JSON.stringify(name)} (${hint})`;
}
