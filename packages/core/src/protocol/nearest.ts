function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i)
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1]
    for (let j = 0; j < b.length; j++) {
      const [diagonal = 0, above = 0] = row.slice(j, j + 2)
      next.push(Math.min(diagonal + (a[i] === b[j] ? 0 : 1), above + 1, (next[j] as number) + 1))
    }
    row = next
  }
  return row[b.length] as number
}

/** A sentence that suggests the name nearest to a misspelt one, with a space in front, or nothing. */
export function suggest(name: string, names: Iterable<string>): string {
  let best = ''
  let least = name.length > 64 ? 0 : Math.max(2, name.length / 3) + 1
  for (const candidate of names) {
    const edits = least && distance(name.toLowerCase(), candidate.toLowerCase())
    if (edits < least) [best, least] = [candidate, edits]
  }
  return best && ` Did you mean "${best}"?`
}
