import { type Effects, RANGE_END, RANGE_KEEP } from '@tightwire/core/client'
import { VOID_TAG } from '@tightwire/core/host'

/** A child, a slot or an island in a component's HTML. */
export type Part =
  | { kind: 'child'; id: string; snapshot: string | undefined; effects: Effects; html?: string }
  /** A range without content keeps what it had. */
  | { kind: 'range'; key: string; content: Markup | undefined }

/** HTML, cut at the parts that live their own lives. */
export type Markup = (string | Part)[]

const START =
  /<([^\s/>]+) wire:id="([\w-]+)"(?: wire:snapshot='([^']*)')?(?: wire:effects='([^']*)')?|<!--\[((?:slot|island):.*?)-->/g
const ENTITIES: Record<string, string> = { '&amp;': '&', '&#39;': "'", '&lt;': '<', '&gt;': '>' }
const unescapeJson = (text: string): string =>
  text.replace(/&(amp|#39|lt|gt);/g, (entity) => ENTITIES[entity] as string)

/** The match that balances the one at `from`, where a match whose first group is set opens and any other closes. */
function balance(html: string, pattern: RegExp, from: number): { index: number; end: number; text: string } {
  let depth = 0
  pattern.lastIndex = from
  for (let match = pattern.exec(html); match; match = pattern.exec(html)) {
    if (!match[0].endsWith('/>')) depth += match[1] ? 1 : -1
    if (depth === 0) return { index: match.index, end: pattern.lastIndex, text: match[0] }
  }
  return { index: html.length, end: html.length, text: '' }
}

export function cut(html: string): Markup {
  const markup: Markup = []
  const start = new RegExp(START)
  let done = 0
  for (let match = start.exec(html); match; match = start.exec(html)) {
    const [head, tag, id, snapshot, effects, key] = match
    markup.push(html.slice(done, match.index))
    if (key) {
      const { index, end, text } = balance(
        html,
        new RegExp(`<!--(\\[(?:slot|island):)|<!--(?:${RANGE_END}|${RANGE_KEEP})-->`, 'g'),
        match.index,
      )
      markup.push({
        kind: 'range',
        key,
        content: text.includes(RANGE_KEEP) ? undefined : cut(html.slice(match.index + head.length, index)),
      })
      done = end
    } else {
      const name = (tag as string).replace(/\W/g, '\\$&')
      const tags = new RegExp(`(<${name})(?=[\\s/>])(?:[^>"']|"[^"]*"|'[^']*')*>|</${name}\\s*>`, 'gi')
      tags.lastIndex = match.index
      done = VOID_TAG.test(name)
        ? match.index + (tags.exec(html)?.[0].length ?? 0)
        : balance(html, tags, match.index).end
      markup.push({
        kind: 'child',
        id: id as string,
        html: `<${tag}${html.slice(match.index + head.length, done)}`,
        snapshot: snapshot && unescapeJson(snapshot),
        effects: JSON.parse(unescapeJson(effects ?? '{}')),
      })
    }
    start.lastIndex = done
  }
  return [...markup, html.slice(done)]
}
