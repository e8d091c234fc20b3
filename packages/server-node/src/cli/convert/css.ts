import { indent } from '../templates/lines'

/** After a backslash, a line break continues a CSS string, so the next line's indentation is content. */
const hasContinuedString = (css: string): boolean => css.includes('\\\n')

/** A literal's CSS as a file, without the indentation that the code gave it. */
export function cssFile(css: string): string {
  const body = css.replace(/^\s*\n/, '').trimEnd()
  if (hasContinuedString(css)) return `${body}\n`
  const margin = Math.min(...(body.match(/^[ \t]*(?=\S)/gm) ?? ['']).map((space) => space.length))
  return `${body.replace(new RegExp(`^[ \\t]{0,${margin}}`, 'gm'), '')}\n`
}

/** A file's CSS as a template literal, for a line with the given indentation. */
export function cssLiteral(css: string, margin: string): string {
  const body = css.replace(/^\uFEFF/, '').trimEnd()
  const laidOut = hasContinuedString(css) ? body : indent(body, margin + (margin.includes('\t') ? '\t' : '  '))
  return `\`\n${laidOut.replace(/\\|`|\$(?=\{)/g, '\\$&')}\n${margin}\``
}
