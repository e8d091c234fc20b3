import { join, posix, relative, sep } from 'node:path'
import type TS from 'typescript'
import { Refusal } from '../command'
import { specifier } from '../project'
import { type Compiler, descendants, type Edit, edited } from './source'

/** What a conversion does to the project's paths. */
export interface Moves {
  root: string
  /** The component's name, which its files start with. */
  name: string
  /** New paths by old ones. */
  moved: Map<string, string>
  /** The files that go, because they become part of the definition. */
  removed: string[]
}

const LOADER =
  /^(import|require(\.resolve)?|import\.meta\.resolve|vi\.(mock|doMock|unmock|doUnmock|importActual|importMock))$/
const isRelative = (path: string): boolean => /^\.\.?(\/|$)/.test(path)

const isUrlOfFile = (ts: Compiler, node: TS.Node): node is TS.NewExpression =>
  ts.isNewExpression(node) &&
  node.expression.getText() === 'URL' &&
  node.arguments?.[1]?.getText() === 'import.meta.url'

/** Every expression that names a module, or a file by its place beside this one. */
function pathsIn(ts: Compiler, top: TS.Node): TS.Node[] {
  return descendants(top).flatMap((node): TS.Node | TS.Node[] => {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) return node.moduleSpecifier ?? []
    if (ts.isImportTypeNode(node) && ts.isLiteralTypeNode(node.argument)) return node.argument.literal
    if (ts.isExternalModuleReference(node)) return node.expression
    if (isUrlOfFile(ts, node)) return node.arguments?.[0] ?? []
    if (!ts.isCallExpression(node) || !LOADER.test(node.expression.getText())) return []
    return node.arguments
      .slice(0, 1)
      .filter((argument) => !ts.isCallExpression(argument) || !LOADER.test(argument.expression.getText()))
  })
}

export const relativeLiterals = (ts: Compiler, node: TS.Node): TS.StringLiteralLike[] =>
  pathsIn(ts, node)
    .filter(ts.isStringLiteralLike)
    .filter(({ text }) => isRelative(text))

/** A path that is worked out as the program runs cannot be adjusted. */
function refuseComputedPaths(ts: Compiler, file: TS.SourceFile): void {
  const ownPlace = /^(import\.meta\.(url|dirname|filename|glob)|__dirname|__filename)$/
  // What a component's script loads, it loads in the browser.
  const isInScript = (node: TS.Node): boolean =>
    !!ts.findAncestor(node, (each) => ts.isCallExpression(each) && each.expression.getText().endsWith('.script'))
  const computed =
    pathsIn(ts, file).find((node) => !ts.isStringLiteralLike(node) && !isInScript(node)) ??
    descendants(file)
      .filter((node) => ts.isIdentifier(node) || ts.isPropertyAccessExpression(node))
      .find((node) => ownPlace.test(node.getText()) && !isUrlOfFile(ts, node.parent))
  if (computed)
    throw new Refusal(`${file.fileName} works out a path from ${computed.getText()}, which a move could break.`)
}

/** Whether `target`, as an import writes it, is this file. */
const means = (target: string, file: string): boolean =>
  [target, `${target}.ts`, `${target}.tsx`, target.replace(/\.js(x?)$/, '.ts$1')].includes(file)

/** Where an import's target is after the moves, written in the same way. */
function follow({ moved, removed }: Moves, importer: string, target: string): string {
  const gone = removed.find((file) => means(target, file))
  if (gone) throw new Refusal(`${importer} imports ${gone}, which would become part of the definition.`)
  const destination = [...moved].find(([file]) => means(target, file))?.[1]
  return destination ? posix.join(posix.dirname(destination), posix.basename(target)) : target
}

/** What a relative import must say after the moves. */
function followRelative(moves: Moves, importer: string, path: string): string {
  const newImporter = moves.moved.get(importer) ?? importer
  const target = posix.join(posix.dirname(importer), path)
  if (/(^|\/)\.{0,2}$/.test(path)) {
    if (newImporter === importer) return path
    const folder = posix.relative(posix.dirname(newImporter), target)
    return `${folder.startsWith('..') ? folder : `./${folder}`}/`.replace('//', '/')
  }
  const destination = follow(moves, importer, target)
  // `./Name` was the folder's index, and would now be the definition itself.
  if ([...moves.moved.values()].includes(`${target}.ts`)) return specifier(newImporter, `${target}/index`)
  return destination === target && newImporter === importer ? path : specifier(newImporter, destination)
}

/** The same for an import through an alias, such as `@/components/Name`. */
function followAlias(ts: Compiler, moves: Moves, importer: string, path: string): string {
  const { root, name } = moves
  const base = posix.basename(path)
  if (base.split('.')[0] !== name) return path
  const { config = {} } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile)
  const { options } = ts.parseJsonConfigFileContent(config, { ...ts.sys, readDirectory: () => [] }, root)
  const found = ts.resolveModuleName(path, join(root, importer), options, ts.sys).resolvedModule?.resolvedFileName
  if (!found) throw new Refusal(`Cannot tell whether "${path}" in ${importer} is this component. Use a relative path.`)
  const target = relative(root, found).replaceAll(sep, '/')
  const destination = follow(moves, importer, target)
  if (destination === target) return path
  const folder = posix.dirname(path)
  if (destination.length > target.length && path.includes('/')) return `${folder}/${name}/${base}`
  if (destination.length < target.length && folder.endsWith(`/${name}`)) return `${posix.dirname(folder)}/${base}`
  throw new Refusal(`${importer} imports the component as "${path}", which cannot be adjusted. Use a relative path.`)
}

/** A file's code, with where each piece starts. A Vue file has a piece for each script block. */
function scriptsIn(path: string, text: string): { offset: number; code: string; name: string }[] {
  if (!path.endsWith('.vue')) return [{ offset: 0, code: text, name: path }]
  return [...text.matchAll(/(<script\b(?:"[^"]*"|'[^']*'|[^"'>])*>)(.*?)<\/script>/gs)].map((match) => {
    const [, tag = '', code = ''] = match
    return { offset: match.index + tag.length, code, name: `${path}.${/lang=.[jt]sx/.test(tag) ? 'tsx' : 'ts'}` }
  })
}

/** A file's text, with its imports adjusted for its own move and for the moves of what it imports. */
export function adjustImports(ts: Compiler, moves: Moves, path: string, text: string): string {
  const edits: Edit[] = []
  for (const { offset, code, name } of scriptsIn(path, text)) {
    const file = ts.createSourceFile(name, code, ts.ScriptTarget.Latest, true)
    if (moves.moved.has(path)) refuseComputedPaths(ts, file)
    for (const literal of pathsIn(ts, file).filter(ts.isStringLiteralLike)) {
      const [, written = '', query = ''] = /^(.[^?]*)(.*)$/s.exec(literal.text) ?? []
      const isBeside = isRelative(written) || (isUrlOfFile(ts, literal.parent) && !/^(\/|\w+:)/.test(written))
      const adjusted = isBeside ? followRelative(moves, path, written) : followAlias(ts, moves, path, written)
      if (adjusted === written) continue
      const quote = code.charAt(literal.getStart())
      const escaped = (adjusted + query).replaceAll('\\', '\\\\').replaceAll(quote, `\\${quote}`)
      edits.push({ start: offset + literal.getStart() + 1, end: offset + literal.end - 1, text: escaped })
    }
  }
  return edited(text, edits)
}
