import type TS from 'typescript'
import { Refusal } from '../command'
import { indent } from '../templates/lines'
import { cssLiteral } from './css'
import { findDefinition, type Link } from './definition'
import { type Edit, edited, inserting, replacing, Source } from './source'

export interface Merge {
  text: string
  /** The extensions of the files that are now in the text. */
  merged: string[]
}

/** The function of a script file, which may hold nothing else but imports of types. */
function scriptOf(script: Source): TS.Expression {
  const { ts, file, path } = script
  const [statement, ...others] = file.statements.filter(
    (each) => !(ts.isImportDeclaration(each) && each.importClause?.isTypeOnly),
  )
  const [declaration, ...more] =
    statement && ts.isVariableStatement(statement) ? statement.declarationList.declarations : []
  const code = declaration?.initializer
  if (!code || others.length || more.length || !(ts.isArrowFunction(code) || ts.isFunctionExpression(code))) {
    throw new Refusal(`${path} must hold only imports of types and "export const script = (…) => {…}".`)
  }
  return code
}

function inlineScript(source: Source, { access }: Link, argument: TS.Expression, script: Source): Edit[] {
  const code = scriptOf(script)
  const clash = script.freeNames(code).find((name) => script.declares(name) || source.declares(name))
  if (clash) throw new Refusal(`${script.path} uses "${clash}", which would not mean the same in ${source.path}.`)
  const margin = source.indentAt(access.name)
  const comments = script.comments().filter(({ pos }) => pos < code.getStart() || pos >= code.end)
  const above = comments.map(({ text }) => `${indent(text, margin).trimStart()}\n${margin}`).join('')
  return [
    inserting(source.text.lastIndexOf('.', access.name.getStart()), above),
    replacing(argument, script.reindented(code, source.indentAt(argument))),
  ]
}

/** The one name that an import binds, if it binds only one. */
function bindingOf({ ts }: Source, { importClause }: TS.ImportDeclaration): string | undefined {
  const named = importClause?.namedBindings
  if (!named) return importClause?.name?.text
  return !importClause.name && ts.isNamedImports(named) && named.elements.length === 1
    ? named.elements[0]?.name.text
    : undefined
}

/** Puts a folder's styles and script into its definition. `read` gives the text of a part, by its extension. */
export function merge(source: Source, name: string, read: (extension: string) => string): Merge {
  const { ts, file, path } = source
  const { links } = findDefinition(source, name)
  const edits: Edit[] = []
  const merged: string[] = []
  const part = new RegExp(`^\\./${name}(?:((?:\\.[\\w-]+)?\\.css)\\?raw|\\.script(?:\\.[jt]s)?)$`)

  for (const statement of file.statements.filter(ts.isImportDeclaration)) {
    const from = statement.moduleSpecifier.getText().slice(1, -1)
    const match = part.exec(from)
    if (!match) continue
    const [, css] = match
    const method = css ? 'style' : 'script'
    const local = bindingOf(source, statement)
    const [use, ...otherUses] = source.references(file).filter(({ text }) => text === local)
    const link = links.find((each) => each.method === method && each.argument === use)
    if (!use || !link || otherUses.length) {
      throw new Refusal(`${path} must use its import of ${from} once, as the argument of .${method}().`)
    }
    const extension = css ?? '.script.ts'
    if (css) edits.push(replacing(use, cssLiteral(read(css), source.indentAt(use))))
    else
      edits.push(...inlineScript(source, link, use, new Source(ts, path.replace(/\.ts$/, extension), read(extension))))
    const rest = /^[ \t]*\n?/.exec(source.text.slice(statement.end))?.[0] ?? ''
    edits.push({ start: statement.getStart(), end: statement.end + rest.length, text: '' })
    merged.push(extension)
  }
  return { text: edited(source.text, edits), merged }
}
