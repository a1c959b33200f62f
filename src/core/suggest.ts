/** Two neighbours that changed places count as one slip. */
function editDistance(a: string, b: string): number {
  let before: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(previous[j] + 1, row[j - 1] + 1, previous[j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        row[j] = Math.min(row[j], before[j - 2] + 1);
    }
    [before, previous] = [previous, row];
  }
  return previous[b.length];
}

/** ` Did you mean "x"?` for the nearest known word, or nothing when none is near. */
export function didYouMean(word: string, known: readonly string[]): string {
  const typed = word.slice(0, 64).toLowerCase();
  let nearest: string | undefined;
  // Two slips turn any short word into any other.
  let least = (typed.length > 3 ? Math.max(2, typed.length / 3) : 1) + 0.5;
  for (const candidate of known) {
    const lower = candidate.toLowerCase();
    // A name that lacks only its unit, as in "power" for "powerDbm", counts as near.
    const distance = Math.min(editDistance(typed, lower), typed.length > 3 && lower.startsWith(typed) ? 2 : Infinity);
    if (distance < least) [nearest, least] = [candidate, distance];
  }
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
