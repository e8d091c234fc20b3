import { createRequire } from 'node:module'
import { join } from 'node:path'
import type TS from 'typescript'
import { Refusal } from '../command'

export type Compiler = typeof TS

/** The project's own TypeScript, which understands whatever syntax the project uses. */
export function loadCompiler(root: string): Compiler {
  try {
    const ts: Compiler = createRequire(join(root, 'package.json'))('typescript')
    if (typeof ts.createSourceFile === 'function') return ts
  } catch {
    // The refusal covers a missing package as well as one that has no parser to call.
  }
  throw new Refusal('convert needs TypeScript 5 or 6 in the project. Run: npm install --save-dev typescript@6')
}

export interface Edit {
  start: number
  end: number
  text: string
}

export const edited = (text: string, edits: Edit[]): string =>
  edits
    .toSorted((a, b) => b.start - a.start || b.end - a.end)
    .reduce((result, edit) => result.slice(0, edit.start) + edit.text + result.slice(edit.end), text)

export const replacing = (node: TS.Node, text: string): Edit => ({ start: node.getStart(), end: node.end, text })
export const inserting = (at: number, text: string): Edit => ({ start: at, end: at, text })

export function descendants(node: TS.Node): TS.Node[] {
  const found: TS.Node[] = []
  const visit = (each: TS.Node): void => {
    found.push(each)
    each.forEachChild(visit)
  }
  visit(node)
  return found
}

/** One parsed file, with the questions that a conversion asks of it. */
export class Source {
  readonly file: TS.SourceFile
  readonly #checker: TS.TypeChecker

  constructor(
    readonly ts: Compiler,
    readonly path: string,
    readonly text: string,
  ) {
    this.file = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true)
    const options = { noLib: true, noResolve: true, types: [] }
    const program = ts.createProgram([path], options, {
      ...ts.createCompilerHost(options),
      getSourceFile: () => this.file,
    })
    const [problem] = program.getSyntacticDiagnostics(this.file)
    if (problem) {
      const line = this.file.getLineAndCharacterOfPosition(problem.start).line + 1
      throw new Refusal(`${path}:${line} does not parse: ${ts.flattenDiagnosticMessageText(problem.messageText, ' ')}`)
    }
    this.#checker = program.getTypeChecker()
  }

  /** The identifiers in a node that stand for a variable or a type, which a property's name does not. */
  references(node: TS.Node): TS.Identifier[] {
    const { ts } = this
    return descendants(node)
      .filter(ts.isIdentifier)
      .filter((each) => {
        const parent: TS.Node & Partial<Record<'name' | 'propertyName', TS.Node>> = each.parent
        if (ts.isQualifiedName(each.parent)) return each.parent.left === each
        return ts.isShorthandPropertyAssignment(each.parent) || (parent.name !== each && parent.propertyName !== each)
      })
  }

  /** The names that a node uses and does not declare. */
  freeNames(node: TS.Node): string[] {
    const { Value, Type, Namespace, Alias } = this.ts.SymbolFlags
    const isLocal = (each: TS.Identifier): boolean =>
      !!this.#checker
        .resolveName(each.text, each, Value | Type | Namespace | Alias, true)
        ?.declarations?.some(({ pos, end }) => pos >= node.pos && end <= node.end)
    return this.references(node).flatMap((each) => (isLocal(each) ? [] : each.text))
  }

  /** Whether the file declares or imports this name at its top level. */
  declares(name: string): boolean {
    const { Value, Type, Namespace, Alias } = this.ts.SymbolFlags
    return !!this.#checker.resolveName(name, this.file, Value | Type | Namespace | Alias, true)
  }

  comments(): (TS.CommentRange & { text: string })[] {
    const ranges = new Map<number, TS.CommentRange>()
    const visit = (node: TS.Node): void => {
      if (this.ts.isJSDoc(node)) return
      const trailing = this.ts.getTrailingCommentRanges(this.text, node.pos) ?? []
      const leading = this.ts.getLeadingCommentRanges(this.text, node.pos) ?? []
      for (const range of [...trailing, ...leading]) ranges.set(range.pos, range)
      node.getChildren().forEach(visit)
    }
    visit(this.file)
    return [...ranges.values()].map((range) => ({ ...range, text: this.text.slice(range.pos, range.end) }))
  }

  /** The indentation of the line on which a node starts. */
  indentAt(node: TS.Node): string {
    const line = this.text.slice(this.text.lastIndexOf('\n', node.getStart()) + 1, node.getStart())
    return /^[ \t]*/.exec(line)?.[0] ?? ''
  }

  /** A node's text for a line with another indentation. Lines that start inside a string keep theirs. */
  reindented(node: TS.Node, indent: string): string {
    const { ts } = this
    const old = this.indentAt(node)
    const strings = descendants(node).filter((each) => ts.isStringLiteral(each) || ts.isTemplateLiteralToken(each))
    return node.getText().replace(/\n([ \t]*)(?=\S)/g, (whole: string, space: string, offset: number) => {
      const at = node.getStart() + offset
      if (strings.some((each) => each.getStart() < at && at < each.end)) return whole
      return `\n${indent}${space.startsWith(old) ? space.slice(old.length) : space}`
    })
  }
}
