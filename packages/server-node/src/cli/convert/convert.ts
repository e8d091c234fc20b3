import { readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { apply, type Change, create, exists, remove, update } from '../changes'
import { type Command, command, Refusal } from '../command'
import { parseName, stemsOf } from '../name'
import { filesIn, findProject, readText } from '../project'
import { adjustImports, type Moves } from './imports'
import { merge } from './merge'
import { type Compiler, loadCompiler, Source } from './source'
import { split } from './split'

const CODE = /\.([cm]?[jt]sx?|vue)$/
const TESTS = ['.test.ts', '.test.tsx']

const snapshotOf = (test: string): string => `${posix.dirname(test)}/__snapshots__/${posix.basename(test)}.snap`

/** A last check on the result: each file parses, and between them they have every comment. */
function refuseLostComments(ts: Compiler, before: Map<string, string>, after: Map<string, string>): void {
  const commentsIn = (files: Map<string, string>): string[] =>
    [...files]
      .filter(([path]) => CODE.test(path))
      .flatMap(([path, text]) => new Source(ts, path, text).comments())
      .map(({ text }) => text.replace(/\s+/g, ' '))
  const kept = commentsIn(after)
  const lost = commentsIn(before).find((comment) => !kept.includes(comment))
  if (lost) throw new Refusal(`This comment has no place in the result, so move it first: ${lost}`)
}

/** Moves the component's other files, and adjusts the imports of every file that needs it. */
function planRest(ts: Compiler, moves: Moves, definition: string): Change[] {
  const { root, name, moved, removed } = moves
  const changes: Change[] = []
  for (const path of new Set([...moved.keys(), ...filesIn(root).filter((each) => CODE.test(each))])) {
    if (path === definition || removed.includes(path)) continue
    const destination = moved.get(path)
    const bytes = readFileSync(join(root, path))
    const isConcerned = destination || bytes.includes(name) || path.includes(`/${name}/`)
    if (!isConcerned) continue
    const text = readText(root, path)
    const adjusted = CODE.test(path) ? adjustImports(ts, moves, path, text) : text
    if (destination) changes.push(create(destination, adjusted), remove(path))
    else if (adjusted !== text) changes.push(update(path, adjusted))
  }
  return changes
}

export const convert: Command = command({
  name: 'convert',
  argument: '<Name>',
  summary: 'Turns a component in one file into a folder, or a folder into one file.',
  options: {},
  run(_options, input) {
    const name = parseName(input)
    const { root } = findProject()
    const has = (path: string): boolean => exists(join(root, path))
    const { file, folder } = stemsOf(name)
    const toFolder = has(`${file}.ts`)
    if (toFolder && has(`${folder}.ts`)) throw new Refusal(`Both ${file}.ts and ${folder}.ts exist. Keep one of them.`)
    if (!toFolder && !has(`${folder}.ts`)) throw new Refusal(`There is no ${file}.ts and no ${folder}.ts.`)
    const [from, to] = toFolder ? [file, folder] : [folder, file]
    const ts = loadCompiler(root)

    const before = new Map<string, string>()
    function read(extension: string): string {
      const text = readText(root, from + extension).replaceAll('\r\n', '\n')
      before.set(from + extension, text)
      return text
    }
    const source = new Source(ts, `${from}.ts`, read('.ts'))
    const { text, parts, notes, merged } = toFolder
      ? { merged: [], ...split(source, name.identifier) }
      : { parts: new Map<string, string>(), notes: [], ...merge(source, name.identifier, read) }

    const pairs = ['.ts', ...TESTS].map((extension) => [from + extension, to + extension] as const)
    const snapshots = TESTS.map((extension) => [snapshotOf(from + extension), snapshotOf(to + extension)] as const)
    const moves: Moves = {
      root,
      name: name.identifier,
      moved: new Map([...pairs, ...snapshots].filter(([path]) => has(path))),
      removed: merged.map((extension) => from + extension),
    }
    const after = new Map([[`${to}.ts`, adjustImports(ts, moves, source.path, text)]])
    for (const [extension, content] of parts) after.set(to + extension, content)
    refuseLostComments(ts, before, after)

    const lineEnd = readText(root, source.path).includes('\r\n') ? '\r\n' : '\n'
    apply(root, [
      ...[...after].map(([path, content]) => create(path, content.replaceAll('\n', lineEnd))),
      ...[...before.keys()].map(remove),
      ...planRest(ts, moves, source.path),
    ])
    for (const note of notes) console.log(`\n${note}`)
  },
})
