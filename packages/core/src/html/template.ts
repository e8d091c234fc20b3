import { TightwireError } from '../protocol/error'
import { isPlain } from '../protocol/values'
import { type Analysis, analyse, templateError } from './analyse'
import { escapeHtml, isNothing, toText, writeHole } from './escape'
import type { Hole } from './holes'

/** Markup that is safe to send: the result of `html`, `raw`, `child`, `region` or `island`. */
export abstract class Html {
  declare private readonly brand: never

  /** The markup as a string. Promises and children need a render, and are an error here. */
  toString(): string {
    return stringify(this)
  }
}

/** Fixed text and the values of its holes. */
export class Template extends Html {
  declare readonly analysis: Analysis
  declare readonly values: unknown[]

  constructor(analysis: Analysis, values: unknown[]) {
    super()
    this.analysis = analysis
    this.values = values
  }
}

export class Raw extends Html {
  constructor(readonly text: string) {
    super()
  }
}

/** Markup that belongs to someone else, such as a child component or a slot. */
export class Embedded extends Html {
  constructor(
    public text: string,
    /** The same from one render to the next. */
    readonly identity: string,
    /** Equal versions need not be sent again. One without a version always is. */
    readonly version: string | undefined,
  ) {
    super()
  }
}

/** Where in a render a hole is, in terms that hold from one render to the next. */
export interface Position {
  path: string
  /** The hole is in a list whose items have no `wire:key`, so its path does not tell it from its siblings. */
  ambiguous: boolean
  /** The key of the island that the hole is in. */
  island?: string | undefined
}

/** Markup that depends on the render it is placed in. `Owner` is what renders it. */
export class Placeholder<Owner = never> extends Html {
  constructor(readonly fill: (owner: Owner, position: Position) => unknown) {
    super()
  }
}

const analyses = new WeakMap<TemplateStringsArray, Analysis>()
let lastStrings: TemplateStringsArray | undefined
let lastAnalysis: Analysis

function analysisOf(strings: TemplateStringsArray): Analysis {
  let analysis = analyses.get(strings)
  if (!analysis) {
    if (!Array.isArray(strings?.raw) || !Object.isFrozen(strings)) {
      throw new TightwireError(
        'invalid_template',
        'html is a tag: write html`<p>…</p>`. For trusted markup, use raw().',
      )
    }
    analysis = analyse(strings, new Error().stack?.split('\n')[3]?.trim() ?? '')
    analyses.set(strings, analysis)
  }
  return analysis
}

/**
 * A template. Each value is escaped for the place it stands in: text, an attribute, a URL or an expression.
 *
 * @example
 * html`<a href="/users/${user.name}" wire:click="select(${user.id})">${user.name}</a>`
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  if (strings !== lastStrings) {
    lastAnalysis = analysisOf(strings)
    lastStrings = strings
  }
  if (lastAnalysis.hasUnsafe) {
    for (const [i, { kind, reason }] of lastAnalysis.holes.entries()) {
      if (kind !== 'unsafe' || isNothing(values[i]) || values[i] instanceof Raw) continue
      throw templateError(
        lastAnalysis,
        `A value cannot be made safe ${reason}. Move it, or vouch for it with raw().`,
        i,
      )
    }
  }
  return new Template(lastAnalysis, values)
}

/** Places text in a template as it is, with no escaping. Never give it anything that a user wrote. */
export function raw(markup: string): Html {
  return new Raw(`${markup}`)
}

/** Writes the value of hole number `index`. */
export function stringifyHole(analysis: Analysis, index: number, value: unknown): string {
  const hole = analysis.holes[index] as Hole
  if (typeof value !== 'object' || value === null) {
    if (typeof value === 'function' || typeof value === 'symbol') {
      throw templateError(analysis, `A ${typeof value} cannot be rendered.`, index)
    }
    return hole.kind === 'content' ? stringify(value) : writeHole(hole, value)
  }
  if (value instanceof Raw) return hole.attribute ? ` ${hole.attribute}="${value.text}"` : value.text
  if (value instanceof Written) return value.text
  const takesData = /literal|json/.test(hole.kind)
  if (isPlain(value) && !takesData) throw templateError(analysis, 'An object cannot be rendered.', index)
  if (hole.kind === 'content') return stringify(value)
  if (value instanceof Html || value instanceof Promise) {
    throw templateError(analysis, 'Only text can stand here, not a template or an unsettled promise.', index)
  }
  return writeHole(hole, value)
}

/** The finished text of a hole inside a tag. */
export class Written {
  constructor(readonly text: string) {}
}

/** Writes a value that stands between tags. */
export function stringify(node: unknown): string {
  if (typeof node === 'string') return escapeHtml(node)
  if (typeof node === 'number') return `${node}`
  if (node instanceof Template) return stringifyTemplate(node.analysis, node.analysis.statics, node.values)
  if (isNothing(node)) return ''
  if (node instanceof Raw || node instanceof Embedded) return node.text
  if (node instanceof Placeholder || node instanceof Promise) {
    throw new TightwireError('invalid_template', 'A promise, a child or an island can only be rendered by a component.')
  }
  if (typeof node !== 'object' || !(Symbol.iterator in node)) {
    if (!isPlain(node)) return escapeHtml(toText(node))
    throw new TightwireError('invalid_template', `An object cannot be rendered: { ${Object.keys(node).join(', ')} }.`)
  }
  let text = ''
  const items = Array.isArray(node) ? node : [...(node as Iterable<unknown>)]
  for (let i = 0; i < items.length; i++) text += stringify(items[i])
  return text
}

export function stringifyTemplate(analysis: Analysis, statics: string[], values: unknown[]): string {
  const { holes } = analysis
  let text = statics[0] as string
  for (let i = 0; i < values.length; i++) {
    const value = values[i]
    const { kind, opening } = holes[i] as Hole
    const plain = typeof value === 'string' ? escapeHtml(value) : typeof value === 'number' ? `${value}` : undefined
    if (kind === 'content' && (plain !== undefined || value instanceof Template)) text += plain ?? stringify(value)
    else if (opening && plain !== undefined) text += `${opening}${plain}"`
    else if (
      kind === 'literal' &&
      typeof value === 'number' &&
      value >= 0 &&
      value < Infinity &&
      !(holes[i] as Hole).attribute
    )
      text += plain
    else text += stringifyHole(analysis, i, value)
    text += statics[i + 1]
  }
  return text
}
