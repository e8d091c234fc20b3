import { type Analysis, analyse, type Piece, type Token, VOID_TAG } from './analyse'

/** An element of a template's fixed text. */
export interface Shell {
  tag: string
  open: Piece[]
  close: Piece[]
  key: Piece[] | undefined
  content: Part[]
  /** The holes in its start tag are `[first, inner)`, and those in its content `[inner, end)`. */
  first: number
  inner: number
  end: number
  /** The length of its fixed text. */
  size: number
  /** Its content is not plain children of ours, so it is sent whole or not at all. */
  atomic: boolean
}

/** An element, the index of a hole between tags, or the pieces of some text or a comment. */
export type Part = Shell | number | Piece[]

const ATOMIC_TAG = /^(template|textarea|script|style|select|pre|listing|noscript|iframe|title|xmp|noembed|noframes)$/
const ATOMIC_ATTRIBUTE = /\s(wire:(ignore|replace|text|region|stream)|x-(text|html)|contenteditable)/
/** A slash does not close these, whatever their author meant. In SVG, where it does, they do not occur. */
const NEVER_SELF_CLOSING = /^(div|span|p|i|b|u|td|th|tr|li|ul|ol|button|label|form|section|option|.*-.*)$/

const sizeOf = (pieces: Piece[]): number =>
  pieces.reduce<number>((sum, piece) => sum + (typeof piece === 'string' ? piece.length : 0), 0)

function build({ tokens, holes: kinds }: Analysis): Part[] | undefined {
  const top: Part[] = []
  const open: Shell[] = []
  let [holes, size] = [0, 0]
  const pass = ({ pieces }: Token): void => {
    holes += pieces.filter((piece) => typeof piece === 'number').length
    size += sizeOf(pieces)
  }
  for (const token of tokens) {
    const { type, tag, pieces, key } = token
    const siblings = open.at(-1)?.content ?? top
    const [first, before] = [holes, size]
    pass(token)
    if (type === 'open') {
      if (token.empty && !VOID_TAG.test(tag) && NEVER_SELF_CLOSING.test(tag)) return
      const hasRaw = pieces.some((piece) => typeof piece === 'number' && kinds[piece]?.kind === 'unsafe')
      const atomic = hasRaw || ATOMIC_TAG.test(tag) || ATOMIC_ATTRIBUTE.test(pieces.join(' '))
      const shell: Shell = {
        tag,
        open: pieces,
        close: [],
        key,
        content: [],
        first,
        inner: holes,
        end: holes,
        size: token.empty ? size - before : before,
        atomic,
      }
      siblings.push(shell)
      if (!token.empty) open.push(shell)
    } else if (type === 'close') {
      const shell = open.pop()
      if (shell?.tag !== tag) return
      Object.assign(shell, { close: pieces, end: holes, size: size - shell.size })
    } else siblings.push(type === 'hole' ? (pieces[0] as number) : pieces)
  }
  return open.length ? undefined : top
}

const structures = new WeakMap<Analysis, Part[] | undefined>()

/** A template as a tree of elements, or nothing if its tags do not pair up. */
export function structureOf(analysis: Analysis): Part[] | undefined {
  if (!structures.has(analysis)) structures.set(analysis, build(analysis))
  return structures.get(analysis)
}

const MAX_RAW = 4096
const rawAnalyses = new Map<string, Analysis | undefined>()

/** The analysis of a short `raw()`, such as an icon. It is kept, so that the same text has the same elements. */
export function analyseRaw(text: string): Analysis | undefined {
  if (text.length > MAX_RAW) return
  if (!rawAnalyses.has(text)) {
    if (rawAnalyses.size > 200) rawAnalyses.clear()
    try {
      rawAnalyses.set(text, analyse([text], ''))
    } catch {
      rawAnalyses.set(text, undefined)
    }
  }
  return rawAnalyses.get(text)
}
