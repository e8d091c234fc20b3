import { TightwireError } from '@tightwire/core/client'

export type Expression =
  | { type: 'value'; value: unknown }
  | { type: 'name'; name: string }
  | { type: 'member'; object: Expression; key: Expression; optional: boolean }
  | { type: 'call'; callee: Expression; args: Expression[]; optional: boolean }
  | { type: 'unary'; operator: string; operand: Expression }
  | { type: 'binary'; operator: string; left: Expression; right: Expression }
  | { type: 'assign'; operator: string; target: Expression; value: Expression; postfix?: boolean }
  | { type: 'if'; test: Expression; yes: Expression; no: Expression }
  | { type: 'array' | 'sequence'; items: Expression[] }
  | { type: 'object'; entries: [string, Expression][] }
  | { type: 'arrow'; params: string[]; body: Expression }

const TOKEN =
  /\s*((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[\p{L}_$][\p{L}\d_$]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[=!]==?|[<>+*/%-]=|=>|&&|\|\||\?\?|\?\.(?!\d)|\+\+|--|\S)/gisuy
const NAME = /^[\p{L}_$]/u
const PRECEDENCE = ['??', '||', '&&', '== != === !==', '< > <= >=', '+ -', '* / %'].map((level) => level.split(' '))
const KEYWORDS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['undefined', undefined],
])
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', f: '\f' }
const MAX_DEPTH = 200

export const expressionError = (source: string, problem: string, cause?: unknown): TightwireError =>
  new TightwireError('invalid_expression', `${problem} in the expression "${source}".`, { cause })

const unquote = (text: string): string =>
  text
    .slice(1, -1)
    .replace(/\\(u[\da-f]{4}|.)/gis, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
    )

/** Parses the part of JavaScript that directives take: values, operators, calls, assignments and short arrow functions. */
export function parse(source: string): Expression {
  const tokens = [...source.matchAll(TOKEN)].map((match) => match[1] as string)
  let at = 0
  let depth = 0
  const fail = (): never => {
    throw expressionError(source, at < tokens.length ? `Unexpected ${tokens[at]}` : 'Something is missing at the end')
  }
  const take = (...choices: string[]): string | undefined =>
    choices.includes(tokens[at] as string) ? tokens[at++] : undefined
  const expect = (token: string): string => take(token) ?? fail()
  const name = (): string => (NAME.test(tokens[at] ?? '') ? (tokens[at++] as string) : fail())
  const value = (literal: unknown): Expression => ({ type: 'value', value: literal })

  function list<T>(end: string, item: () => T): T[] {
    const items: T[] = []
    while (!take(end)) {
      items.push(item())
      if (tokens[at] !== end) expect(',')
    }
    return items
  }

  function primary(): Expression {
    const token = tokens[at] ?? ''
    const arrow = token === '(' ? tokens.indexOf(')', at) + 1 : at + 1
    if (tokens[arrow] === '=>' && tokens[at + 1] !== '(') {
      const params = take('(') ? list(')', name) : [name()]
      expect('=>')
      return { type: 'arrow', params, body: assignment() }
    }
    if (take('(')) {
      const inner = assignment()
      expect(')')
      return inner
    }
    if (take('[')) return { type: 'array', items: list(']', assignment) }
    if (take('{')) {
      const entry = (): [string, Expression] => {
        const key = /^(["'].|\d)/s.test(tokens[at] ?? '') ? `${(primary() as { value: unknown }).value}` : name()
        return [key, take(':') ? assignment() : { type: 'name', name: key }]
      }
      return { type: 'object', entries: list('}', entry) }
    }
    if (/^\.?\d/.test(token)) return value(Number(tokens[at++]))
    if (/^["']./s.test(token)) return value(unquote(tokens[at++] as string))
    return KEYWORDS.has(token) ? value(KEYWORDS.get(name())) : { type: 'name', name: name() }
  }

  const assign = (target: Expression, operator: string, right: Expression, postfix?: boolean): Expression => {
    if (target.type === 'name' || target.type === 'member')
      return { type: 'assign', operator, target, value: right, postfix }
    throw expressionError(source, 'Only a name or a property can be assigned')
  }

  function unary(): Expression {
    if (++depth > MAX_DEPTH) throw expressionError(source, 'There is too much nesting')
    const operator = take('!', '-', '+', 'typeof', '++', '--')
    let node: Expression
    if (operator === '++' || operator === '--') node = assign(unary(), operator[0] as string, value(1))
    else if (operator) node = { type: 'unary', operator, operand: unary() }
    else {
      node = primary()
      // Everything after a `?.` gives undefined if its object is missing.
      let optional = false
      for (let step = take('.', '?.', '[', '('); step; step = take('.', '?.', '[', '(')) {
        optional ||= step === '?.'
        if (step === '?.') step = take('[', '(')
        if (step === '(') node = { type: 'call', callee: node, args: list(')', assignment), optional }
        else node = { type: 'member', object: node, key: step === '[' ? assignment() : value(name()), optional }
        if (step === '[') expect(']')
      }
      const update = take('++', '--')
      if (update) node = assign(node, update[0] as string, value(1), true)
    }
    depth--
    return node
  }

  function binary(level: number): Expression {
    const operators = PRECEDENCE[level]
    if (!operators) return unary()
    let left = binary(level + 1)
    for (let operator = take(...operators); operator; operator = take(...operators)) {
      left = { type: 'binary', operator, left, right: binary(level + 1) }
    }
    return left
  }

  function assignment(): Expression {
    if (++depth > MAX_DEPTH) throw expressionError(source, 'There is too much nesting')
    let node = binary(0)
    const operator = take('?', '=', '+=', '-=', '*=', '/=', '%=')
    if (operator === '?') {
      const yes = assignment()
      expect(':')
      node = { type: 'if', test: node, yes, no: assignment() }
    } else if (operator) node = assign(node, operator.slice(0, -1), assignment())
    depth--
    return node
  }

  const items: Expression[] = []
  while (at < tokens.length) {
    items.push(assignment())
    if (at < tokens.length && !take(',')) expect(';')
  }
  return { type: 'sequence', items }
}
