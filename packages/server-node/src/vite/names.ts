/** `LineChart`, `HTMLView` and `line_chart` become `line-chart`, `html-view` and `line-chart`. */
export const kebab = (word: string): string =>
  word
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '-')
    .replace(/[\s_.-]+/g, '-')
    .toLowerCase()

/** The name of a file's region, from its path in the folder. A file that is named after its own folder counts once. */
export function nameFromPath(relativePath: string): string {
  const parts = relativePath
    .replace(/\.(vue|[cm]?[jt]sx?)$/, '')
    .split(/[\\/]/)
    .map(kebab)
  if (parts.length > 1 && parts.at(-1) === parts.at(-2)) parts.pop()
  return parts.join('-')
}
