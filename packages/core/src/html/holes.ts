import { CODE_ATTRIBUTE, isScriptUrl, URL_ATTRIBUTE } from '../protocol/attributes'

/** Stands for a hole while a template's fixed text is read as one string. */
export const HOLE = '\uffff'

/** How a value is written, which follows from where its hole is. */
export type HoleKind =
  | 'content' // between tags: text, lists and templates
  | 'text' // in an attribute's value or a textarea
  | 'comment'
  | 'url' // at the start of a URL
  | 'url-part' // further on in a URL
  | 'css'
  | 'literal' // in an expression
  | 'url-literal' // in an expression that sets a URL
  | 'quoted' // inside a string in an expression
  | 'key' // one key of a path
  | 'json' // in a JSON script
  | 'unsafe' // only raw() or nothing may stand here

export interface Hole {
  kind: HoleKind
  /** Set when the hole is the whole value of this attribute. It then writes the attribute itself, or leaves it off. */
  attribute?: string
  /** For such a hole that takes plain text: what goes before the text. */
  opening?: string | undefined
  /** Why an `unsafe` hole is so. */
  reason?: string | undefined
}

export const unsafe = (reason: string): Hole => ({ kind: 'unsafe', reason })

/** Directives whose value is a name, a path or a message. The value of any other is an expression. */
const PLAIN_DIRECTIVE =
  /^(wire:(key|ref|confirm|stream|island|loading|dirty|offline|current|transition|teleport|navigate|persist|region|props|upload|unsaved:message|sort:(item|group|group-id))|x-(ref|transition|teleport|cloak|mask))([.]|$)|^x-transition:/

export const isDirective = (name: string): boolean => /^(wire:|x-|[@:])/.test(name)

/** Reads an expression up to a hole, to learn whether the hole is in code or inside a string. */
function inExpression(before: string, literal: HoleKind): Hole {
  const code = before.replace(/&(quot|#34|#x22);/gi, '"').replace(/&(apos|#39|#x27);/gi, "'")
  if (/&(?!amp;|lt;|gt;)(#|\w+;)/.test(code)) return unsafe('after a character reference in an expression')
  let quote = ''
  let last = ''
  for (let i = 0; i < code.length; i++) {
    const char = code[i] as string
    if (quote) {
      if (char === '\\' && ++i === code.length) return unsafe('after a backslash in an expression')
      if (char === quote) quote = ''
    } else if (char === '"' || char === "'") quote = char
    else if (char === '`' || (char === '/' && (/^$|[(,=:[!&|?{;>]/.test(last) || /[/*]/.test(code[i + 1] ?? '')))) {
      return unsafe('after a template string, a regular expression or a comment in an expression')
    }
    if (char.trim()) last = char
  }
  if (quote && literal === 'url-literal' && code.replaceAll(HOLE, '').endsWith(quote)) {
    return unsafe('at the start of a quoted URL in an expression; leave out the quotes')
  }
  return { kind: quote ? 'quoted' : literal }
}

function inUrl(before: string, after: string): Hole {
  const start = before.trim()
  if (isScriptUrl(start) || /^[^/?#]*&/.test(start)) return unsafe('in a script URL')
  if (!/[/?#:]/.test(start) && /^[^/?#]*(:|&)/.test(after)) return unsafe("in a URL's scheme")
  return { kind: start ? 'url-part' : 'url' }
}

/** How to write a hole in the value of attribute `name`, given the fixed text on each side of it. */
export function attributeHole(tag: string, name: string, before: string, after: string): Hole {
  const bound = /^(?:x-bind|wire:bind)?:([^.]+)/.exec(name)?.[1]
  if (CODE_ATTRIBUTE.test(bound ?? name) || name === 'x-html') return unsafe(`in ${name}, which the browser runs`)
  if (/^wire:(model|upload)(\.|$)/.test(name)) return { kind: before ? 'key' : 'text' }
  if (name === 'wire:target' || name.startsWith('wire:target.')) {
    if (before.lastIndexOf('(') <= before.lastIndexOf(')')) return { kind: /[.[]$/.test(before) ? 'key' : 'text' }
  }
  if (isDirective(name) && !PLAIN_DIRECTIVE.test(name)) {
    return inExpression(before, URL_ATTRIBUTE.test(bound ?? '') ? 'url-literal' : 'literal')
  }
  if (/^(animate|set)$/.test(tag) && /^(to|from|by|values)$/.test(name)) {
    // An SVG animation can set an href, and `values` lists several.
    return name === 'values' ? { kind: 'url-part' } : inUrl(before, after)
  }
  if (name === 'srcset') return inUrl(before.replace(/^.*,\s/s, ''), after)
  if (URL_ATTRIBUTE.test(name)) return inUrl(before, after)
  return { kind: name === 'style' ? 'css' : 'text' }
}
