import { scriptFile } from '../templates/component'
import { cssFile } from './css'
import { type Definition, findDefinition, type Link } from './definition'
import { relativeLiterals } from './imports'
import { type Edit, edited, inserting, replacing, type Source } from './source'

export interface Split {
  /** The definition, with imports that are right for where it is now. */
  text: string
  /** The new files, by extension. */
  parts: Map<string, string>
  notes: string[]
}

/** A script that is typed by its own component must end the chain, or the component's type would depend on itself. */
function scriptAtEnd(source: Source, { chain }: Definition, link: Link, local: string): Edit[] {
  const argument = replacing(link.argument ?? link.call, local)
  if (link.call === chain) return [argument]
  // A comment at the end of a line belongs to the call on that line.
  const lineEnd = (at: number): number | undefined => {
    const rest = /^[ \t]*(\/\/.*)?(?=\n|$)/.exec(source.text.slice(at))
    return rest ? at + rest[0].length : undefined
  }
  const exact = [link.access.expression.end, link.call.end, chain.end] as const
  const byLine = exact.map(lineEnd)
  const [start = 0, end = 0, target = 0] = byLine.includes(undefined) ? exact : byLine
  const moved = source.text.slice(start, argument.start) + local + source.text.slice(argument.end, end)
  return [{ start, end, text: '' }, inserting(target, moved)]
}

/** Takes the styles and the script out of a definition. What depends on the rest of the file stays in it. */
export function split(source: Source, name: string): Split {
  const { ts, file } = source
  const definition = findDefinition(source, name)
  const parts = new Map<string, string>()
  const notes: string[] = []
  const edits: Edit[] = []
  const imports: string[] = []

  const used = new Set(source.references(file).map(({ text }) => text))
  function unused(base: string): string {
    let local = base
    for (let count = 2; used.has(local) || source.declares(local); count++) local = base + count
    used.add(local)
    return local
  }

  for (const { argument } of definition.links.filter(({ method }) => method === 'style')) {
    if (!argument || !ts.isStringLiteralLike(argument)) {
      notes.push('A style that is not plain text stays in the definition.')
      continue
    }
    const extension = parts.size ? `.${parts.size + 1}.css` : '.css'
    const local = unused('style')
    parts.set(extension, cssFile(argument.text))
    imports.push(`import ${local} from './${name}/${name}${extension}?raw'`)
    edits.push(replacing(argument, local))
  }

  const scripts = definition.links.filter(({ method }) => method === 'script')
  const last = scripts.at(-1)
  const code = last?.argument
  if (scripts.length > 1) notes.push('Every script but the last stays in the definition.')
  if (last && code) {
    const isFunction = ts.isArrowFunction(code) || ts.isFunctionExpression(code)
    const needsFile = source.freeNames(code).some((each) => source.declares(each)) || relativeLiterals(ts, code).length
    if (!isFunction || needsFile) {
      notes.push('The script depends on other parts of the file, so it stays in the definition.')
    } else {
      const local = unused('script')
      parts.set('.script.ts', scriptFile(definition.name, name, source.reindented(code, '')))
      imports.push(`import { ${local === 'script' ? local : `script as ${local}`} } from './${name}/${name}.script'`)
      edits.push(...scriptAtEnd(source, definition, last, local))
    }
  }

  const anchor = file.statements.findLast(ts.isImportDeclaration)
  const semicolon = anchor?.getText().endsWith(';') ? ';' : ''
  const at = anchor ? (ts.getTrailingCommentRanges(source.text, anchor.end)?.at(-1)?.end ?? anchor.end) : 0
  const added = imports.map((line) => `\n${line}${semicolon}`).join('')
  edits.push(inserting(at, source.text[at] === '\n' || !added ? added : `${added}\n`))
  return { text: edited(source.text, edits), parts, notes }
}
