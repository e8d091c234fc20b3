import { type Dict, TightwireError } from '@tightwire/core/client'
import { type Expression, expressionError, parse } from './parse'

/** Keys that lead to prototypes and constructors, unless they are an object's own data. */
const INTERNAL = /^(__|constructor$|prototype$)/
/** What would turn text into markup or code. */
const SINK = /^((inner|outer)HTML|insertAdjacentHTML|setHTML\w*|srcdoc)$/

// Operands have whatever types the expression gives them, and JavaScript's own rules apply.
const OPERATORS: Dict<(a: never, b: never) => unknown> = {
  '': (_, b) => b,
  '+': (a: number, b: number) => a + b,
  '-': (a, b) => a - b,
  '*': (a, b) => a * b,
  '/': (a, b) => a / b,
  '%': (a, b) => a % b,
  '<': (a, b) => a < b,
  '>': (a, b) => a > b,
  '<=': (a, b) => a <= b,
  '>=': (a, b) => a >= b,
  // biome-ignore lint/suspicious/noDoubleEquals: this is the operator that the expression asks for
  '==': (a, b) => a == b,
  // biome-ignore lint/suspicious/noDoubleEquals: this is the operator that the expression asks for
  '!=': (a, b) => a != b,
  '===': (a, b) => a === b,
  '!==': (a, b) => a !== b,
}

const parsed = new Map<string, Expression>()

export function parseOnce(source: string): Expression {
  // Each row of a long list may have an expression of its own.
  if (parsed.size > 2000) parsed.clear()
  const expression = parsed.get(source) ?? parse(source)
  parsed.set(source, expression)
  return expression
}

/**
 * Interprets an expression. A name is looked up in each of `scopes` in turn. The window, the document, constructors
 * and prototypes are out of its reach. With `callResults`, a statement whose value is a function calls it.
 */
export function run(source: string, scopes: object[], callResults = false): unknown {
  const fail = (problem: string): never => {
    throw expressionError(source, problem)
  }
  const checked = (value: unknown): unknown =>
    value === globalThis || /^\[object (Window|\w*Document)]$/.test(Object.prototype.toString.call(value))
      ? fail('The window and the document are out of reach')
      : value

  /** The object and the key that a name or a property stands for. */
  function locate(node: Expression, within: object[]): [holder: unknown, key: string] {
    if (node.type === 'name') {
      const scope = within.find((each) => node.name in each && (!(node.name in {}) || Object.hasOwn(each, node.name)))
      return scope && !node.name.startsWith('__') ? [scope, node.name] : fail(`"${node.name}" is not defined`)
    }
    if (node.type !== 'member') return [[evaluate(node, within)], '0']
    const holder = evaluate(node.object, within)
    if (holder == null) return node.optional ? [undefined, ''] : fail(`A property of ${holder} is used`)
    const key = `${evaluate(node.key, within)}`
    const isOwn = Object.hasOwn(holder, key)
    const isHidden =
      typeof holder === 'function'
        ? !isOwn || /^(prototype|arguments|caller)$/.test(key)
        : !isOwn && (INTERNAL.test(key) || SINK.test(key))
    return isHidden ? fail(`"${key}" is out of reach`) : [holder, key]
  }

  function evaluate(node: Expression, within: object[]): unknown {
    const each = (part: Expression): unknown => evaluate(part, within)
    switch (node.type) {
      case 'value':
        return node.value
      case 'name':
      case 'member': {
        const [holder, key] = locate(node, within)
        return checked((holder as Dict | undefined)?.[key])
      }
      case 'call': {
        const [holder, key] = locate(node.callee, within)
        const callee = (holder as Dict | undefined)?.[key]
        if (callee == null && node.optional) return
        return typeof callee === 'function'
          ? checked(callee.apply(holder, node.args.map(each)))
          : fail(`"${key}" is not a function`)
      }
      case 'assign': {
        const [holder, key] = locate(node.target, within)
        const previous = node.operator && (holder as Dict)[key]
        const value = OPERATORS[node.operator]?.(previous as never, each(node.value) as never)
        if (typeof holder === 'function' || !Reflect.set(holder as object, key, value))
          fail(`"${key}" cannot be assigned`)
        return node.postfix ? previous : value
      }
      case 'unary': {
        const value = each(node.operand) as number
        return node.operator === '!'
          ? !value
          : node.operator === '-'
            ? -value
            : node.operator === '+'
              ? +value
              : typeof value
      }
      case 'binary': {
        const left = each(node.left)
        if (node.operator === '&&') return left && each(node.right)
        if (node.operator === '||') return left || each(node.right)
        if (node.operator === '??') return left ?? each(node.right)
        return OPERATORS[node.operator]?.(left as never, each(node.right) as never)
      }
      case 'if':
        return each(each(node.test) ? node.yes : node.no)
      case 'array':
        return node.items.map(each)
      case 'object':
        return Object.fromEntries(node.entries.map(([key, value]) => [key, each(value)]))
      case 'arrow':
        return (...args: unknown[]) =>
          evaluate(node.body, [Object.fromEntries(node.params.map((name, i) => [name, args[i]])), ...within])
      case 'sequence':
        return node.items.reduce<unknown>((_, item) => {
          const value = each(item)
          return callResults && typeof value === 'function' ? value() : value
        }, undefined)
    }
  }

  try {
    return evaluate(parseOnce(source), scopes)
  } catch (error) {
    throw error instanceof TightwireError ? error : expressionError(source, `${(error as Error)?.message}`, error)
  }
}
