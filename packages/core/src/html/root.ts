import { TightwireError } from '../protocol/error'
import { type Analysis, analyse, type Token } from './analyse'
import { isNothing } from './escape'
import { Embedded, Raw, stringify, stringifyTemplate, Template } from './template'

/** A template's top level: its elements, and the holes and stray text beside them. */
const topLevels = new WeakMap<Analysis, Token[]>()

function topLevel(analysis: Analysis): Token[] {
  let tokens = topLevels.get(analysis)
  if (tokens) return tokens
  tokens = []
  let tag = ''
  let depth = 0
  // Only the outer element's own tag is counted, because the end tags of others may be left out.
  for (const token of analysis.tokens) {
    const blank = token.type === 'comment' || (token.type === 'text' && !token.pieces.join('').trim())
    if (depth === 0 && !blank) {
      tokens.push(token)
      tag = token.tag
    }
    if (token.tag === tag && !token.empty) depth += token.type === 'open' ? 1 : token.type === 'close' ? -1 : 0
  }
  topLevels.set(analysis, tokens)
  return tokens
}

/** The tags of the elements at the top of a settled render. Anything else that is there counts as `''`. */
function roots(node: unknown): string[] {
  if (isNothing(node) || (typeof node === 'string' && !node.trim())) return []
  if (Array.isArray(node)) return node.flatMap(roots)
  if (node instanceof Raw) return roots(new Template(analyse([node.text], ''), []))
  if (!(node instanceof Template)) return [node instanceof Embedded ? '#embedded' : '']
  const tokens = topLevel(node.analysis)
  if (tokens.length === 1 && tokens[0]?.type === 'open') return [tokens[0].tag]
  return tokens.flatMap(({ type, tag, pieces }) => (type === 'hole' ? roots(node.values[pieces[0] as number]) : [tag]))
}

/** The tag of a render's one root element. */
export function rootTag(tree: unknown, component: string): string {
  const [tag, ...others] = roots(tree)
  if (tag && tag !== '#embedded' && !others.length) return tag
  const found = others.length ? 'several things' : tag ? 'only a child, a slot or an island' : 'no element'
  throw new TightwireError(
    'invalid_template',
    `Component "${component}" rendered ${found} at its top level. It needs one root element: wrap it in a <div>.`,
  )
}

const ROOT_START = /^(?:\s|<!--.*?-->)*(<[^\s/>]+)((?:[^>"']|"[^"]*"|'[^']*')*)/s
const MERGED = /\s(class|style)=(?:"([^"]*)"|'([^']*)'|([^\s>]+))/gi

/** Adds attributes to the root element. They win over its own, except that `class` and `style` add up. */
export function withRootAttributes(markup: string, attributes: string, forwarded = ''): string {
  const [start, name, rest] = ROOT_START.exec(markup) as unknown as [string, string, string]
  let own = rest
  const added = forwarded.replace(MERGED, (_, attribute: string, value: string) => {
    own = own.replace(MERGED, (whole, ownName: string, double, single, bare) => {
      if (ownName.toLowerCase() !== attribute) return whole
      value = `${(double ?? single ?? bare).replaceAll('"', '&quot;')}${attribute === 'class' ? ' ' : ';'}${value}`
      return ''
    })
    return ` ${attribute}="${value}"`
  })
  return name + attributes + added + own + markup.slice(start.length)
}

/** A render's HTML, with attributes added to its root. */
export function stringifyRoot(tree: unknown, attributes: string, forwarded?: string): string {
  const [start] =
    (tree instanceof Template &&
      !forwarded &&
      /^\s*<[a-z][^\s/>]*(?=[\s/>])/i.exec(tree.analysis.statics[0] as string)) ||
    []
  if (!start) return withRootAttributes(stringify(tree), attributes, forwarded).trimEnd()
  // Editing the fixed text spares a search of the whole HTML, which would first copy it into one piece.
  const { analysis, values } = tree as Template
  const statics = analysis.statics.with(0, start.trimStart() + attributes + analysis.statics[0]?.slice(start.length))
  statics.push((statics.pop() as string).trimEnd())
  return stringifyTemplate(analysis, statics, values)
}
