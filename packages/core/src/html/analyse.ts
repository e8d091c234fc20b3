import { BOOLEAN_ATTRIBUTE } from '../protocol/attributes'
import { TightwireError } from '../protocol/error'
import { attributeHole, HOLE, type Hole, unsafe } from './holes'

/** Fixed text, or the index of a hole. */
export type Piece = string | number

export interface Token {
  type: 'text' | 'comment' | 'hole' | 'open' | 'close'
  pieces: Piece[]
  tag: string
  /** The element has no content and no end tag. */
  empty?: boolean
  /** The value of the element's `wire:key`. */
  key?: Piece[] | undefined
}

/** What is known of a template from its fixed text alone. */
export interface Analysis {
  /** The text around the holes: one more than there are holes. */
  statics: string[]
  holes: Hole[]
  tokens: Token[]
  hasUnsafe: boolean
  /** It has a `wire:replace`, which acts on every render, so it is never skipped. */
  volatile: boolean
  /** A short hash of the fixed text, which is the same in every process. */
  hash: string
  /** The fixed text and where it was written, for errors. */
  source: string
  site: string
}

export const VOID_TAG = /^(area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/
const RAW_TEXT_TAG = /^(script|style|textarea|xmp|iframe|noembed|noframes)$/
const MARKUP = /<(?:[a-z!?/\uffff])/gi
const TAG_NAME = /<(\/?)([a-z][^ \t\n\f\r/>]*)/iy
const TAG_END = /[ \t\n\f\r/]*>/y
const ATTRIBUTE =
  /([ \t\n\f\r/]*)([^ \t\n\f\r/>][^ \t\n\f\r/>=]*)(?:[ \t\n\f\r]*=[ \t\n\f\r]*(?:"([^"]*)"|'([^']*)'|([^ \t\n\f\r>]*)))?/y
const COMMENT = /<!--(?:-?>|.*?--!?>)/sy

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at
  return pattern.exec(text)
}

/** An error that quotes the template, around hole number `hole` if one is at fault. */
export function templateError(
  { source, site }: Pick<Analysis, 'source' | 'site'>,
  problem: string,
  hole?: number,
): Error {
  const at = hole === undefined ? 0 : source.split(HOLE, hole + 1).join(HOLE).length
  const excerpt = source.slice(Math.max(0, at - 50), Math.max(at + 30, 80))
  const quoted = excerpt.replaceAll(HOLE, '$\u007b…}').replace(/\s+/g, ' ').trim()
  return new TightwireError('invalid_template', `${problem}\n  in html\`${quoted}\`${site && `\n  ${site}`}`)
}

/** Reads a template's fixed text the way a browser's tokenizer will. */
class Reader {
  readonly holes: Hole[] = []
  readonly tokens: Token[] = []
  private at = 0

  constructor(
    readonly source: string,
    readonly site: string,
  ) {
    while (this.at < source.length) {
      const next = matchAt(MARKUP, source, this.at)?.index ?? source.length
      if (next > this.at) this.content(this.take(next))
      else if (matchAt(TAG_NAME, source, next)) this.tag()
      else this.comment()
    }
  }

  private take(end: number): string {
    const text = this.source.slice(this.at, end)
    this.at = end
    return text
  }

  /** Splits text at its holes, and records how each is to be written. */
  private pieces(text: string, classify: (before: string, after: string) => Hole): Piece[] {
    const parts = text.split(HOLE)
    return parts
      .flatMap((part, i): Piece[] => {
        if (i === 0) return [part]
        return [this.holes.push(classify(parts.slice(0, i).join(HOLE), parts.slice(i).join(HOLE))) - 1, part]
      })
      .filter((piece) => piece !== '')
  }

  private content(text: string): void {
    for (const piece of this.pieces(text, () => ({ kind: 'content' }))) {
      this.tokens.push({ type: typeof piece === 'number' ? 'hole' : 'text', pieces: [piece], tag: '' })
    }
  }

  private comment(): void {
    const isComment = this.source.startsWith('<!--', this.at)
    const length = matchAt(isComment ? COMMENT : /[^>]*>/y, this.source, this.at)?.[0].length
    if (!length) throw templateError(this, 'The template ends inside a comment or a tag.', this.holes.length)
    const pieces = this.pieces(this.take(this.at + length), () =>
      isComment ? { kind: 'comment' } : unsafe("in a tag's name or a declaration"),
    )
    this.tokens.push({ type: 'comment', pieces, tag: '' })
  }

  private tag(): void {
    const [start, closing, name] = matchAt(TAG_NAME, this.source, this.at) as unknown as [string, string, string]
    const tag = name.toLowerCase()
    const token: Token = { type: closing ? 'close' : 'open', tag, pieces: [] }
    const from = this.at
    token.pieces = this.pieces(this.take(this.at + start.length), () => unsafe("in a tag's name"))
    let end = matchAt(TAG_END, this.source, this.at)
    for (; !end; end = matchAt(TAG_END, this.source, this.at)) this.attribute(token)
    const text = this.source.slice(from, this.at)
    // The server decides whether this box is ticked, so the browser puts it back if an action does not agree.
    if (/\schecked=["']?\uffff/.test(text) && /\swire:(click|change|input)/.test(text))
      token.pieces.push(' wire:controlled')
    token.pieces.push(this.take(this.at + end[0].length))
    token.empty = VOID_TAG.test(tag) || (end[0].endsWith('/>') && !RAW_TEXT_TAG.test(tag))
    this.tokens.push(token)
    if (closing) return
    // A browser drops a line break at the start of these, and it must not be the user's.
    if (/^(pre|textarea|listing)$/.test(tag) && this.source[this.at] === HOLE) token.pieces.push('\n')
    if (RAW_TEXT_TAG.test(tag)) this.rawText(tag, /\stype=["']?application\/(ld\+)?json/i.test(text))
  }

  private attribute(token: Token): void {
    const match = matchAt(ATTRIBUTE, this.source, this.at)
    if (!match || /^["']/.test(match[5] ?? '')) {
      throw templateError(this, `The template ends inside a <${token.tag}> tag.`, this.holes.length)
    }
    const [, space = '', spelt = '', double, single, bare] = match
    const text = this.take(this.at + match[0].length)
    const name = spelt.toLowerCase()
    const value = double ?? single ?? bare ?? ''
    let pieces: Piece[]
    if (spelt.includes(HOLE)) pieces = this.pieces(text, () => unsafe("in an attribute's name"))
    else if (value === HOLE) {
      const hole = attributeHole(token.tag, name, '', '')
      const opening = hole.kind === 'text' && !BOOLEAN_ATTRIBUTE.test(name) ? ` ${spelt}="` : undefined
      // The hole writes one space of its own, with the attribute or not at all.
      pieces = [
        space.slice(0, -1),
        this.holes.push({ kind: hole.kind, reason: hole.reason, attribute: spelt, opening }) - 1,
      ]
      if (!/[\s/>]/.test(this.source[this.at] ?? '')) pieces.push(' ')
    } else if (bare?.includes(HOLE)) pieces = this.pieces(text, () => unsafe(`in the unquoted value of ${spelt}`))
    else {
      const lead = text.length - value.length - 1
      pieces = this.pieces(text, (before, after) =>
        attributeHole(token.tag, name, before.slice(lead), after.slice(0, -1)),
      )
    }
    if (name === 'wire:key') token.key = value.includes(HOLE) ? pieces.slice(value === HOLE ? 1 : 0) : [value]
    token.pieces.push(...pieces)
  }

  private rawText(tag: string, isJson: boolean): void {
    const end = matchAt(new RegExp(`</${tag}[ \\t\\n\\f\\r/>]`, 'gi'), this.source, this.at)?.index
    if (end === undefined) throw templateError(this, `The template does not close its <${tag}>.`, this.holes.length)
    const text = this.take(end)
    if (tag === 'script' && /<!--.*<script/is.test(text)) {
      throw templateError(this, 'A script that holds "<!--" and then "<script" does not end at its end tag.')
    }
    const pieces = this.pieces(text, (before): Hole => {
      if (tag === 'textarea' && !/<\/?\w*$/.test(before)) return { kind: 'text' }
      const inString = before.replace(/\\./g, '').split('"').length % 2 === 0
      return tag === 'script' && isJson && !inString ? { kind: 'json' } : unsafe(`inside <${tag}>`)
    })
    if (pieces.length) this.tokens.push({ type: 'text', pieces, tag: '' })
  }
}

/** Analyses fixed text. `site` says where it was written. */
export function analyse(strings: readonly string[], site: string): Analysis {
  const source = strings.map((text) => text.replaceAll(HOLE, '&#xffff;')).join(HOLE)
  const { holes, tokens } = new Reader(source, site)
  const statics = ['']
  for (const piece of tokens.flatMap((token) => token.pieces)) {
    if (typeof piece === 'number') statics.push('')
    else statics[statics.length - 1] += piece
  }
  let hash = 0
  for (let i = 0; i < source.length; i++) hash = Math.imul(hash ^ source.charCodeAt(i), 0x01000193)
  return {
    volatile: /\swire:replace/.test(source),
    hash: (hash >>> 8).toString(36),
    statics,
    holes,
    tokens,
    hasUnsafe: holes.some((hole) => hole.kind === 'unsafe'),
    source,
    site,
  }
}
