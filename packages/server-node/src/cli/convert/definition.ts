import type TS from 'typescript'
import { Refusal } from '../command'
import type { Source } from './source'

/** One `.method(argument, …)` of a definition's chain. */
export interface Link {
  method: string
  call: TS.CallExpression
  access: TS.PropertyAccessExpression
  argument: TS.Expression | undefined
}

export interface Definition {
  name: string
  chain: TS.Expression
  links: Link[]
}

function linksOf(source: Source, call: TS.Expression): Link[] {
  if (!source.ts.isCallExpression(call) || !source.ts.isPropertyAccessExpression(call.expression)) return []
  const access = call.expression
  return [
    ...linksOf(source, access.expression),
    { method: access.name.text, call, access, argument: call.arguments[0] },
  ]
}

/** The exported chain that is named like the file, or else the only one that starts with `component(…)`. */
export function findDefinition(source: Source, expected: string): Definition {
  const { ts, file } = source
  const exported = file.statements
    .filter(ts.isVariableStatement)
    .filter(({ modifiers }) => modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword))
    .flatMap(({ declarationList }) => [...declarationList.declarations])
    .flatMap(({ name, initializer: chain }) =>
      chain ? [{ name: name.getText(), chain, links: linksOf(source, chain) }] : [],
    )
    .filter(({ links }) => links.length)
  const components = exported.filter(({ chain }) => /^component\b/.test(chain.getText()))
  const found = exported.find(({ name }) => name === expected) ?? (components.length === 1 ? components[0] : undefined)
  if (!found) throw new Refusal(`${source.path} needs "export const ${expected} = component(…)…" to be converted.`)
  return found
}
