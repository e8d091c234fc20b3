import { lstatSync, mkdirSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { messageOf, Refusal } from './command'

/** What a command does to one file. The path is from the project's root, with forward slashes. */
export type Change =
  { kind: 'create' | 'update'; path: string; content: string | Uint8Array } | { kind: 'remove'; path: string }

export const create = (path: string, content: string | Uint8Array): Change => ({ kind: 'create', path, content })
export const update = (path: string, content: string): Change => ({ kind: 'update', path, content })
export const remove = (path: string): Change => ({ kind: 'remove', path })

/** Whether anything has this path, even a broken link. */
export function exists(file: string): boolean {
  try {
    return !!lstatSync(file)
  } catch {
    return false
  }
}

function check(root: string, changes: Change[], force: boolean | undefined): void {
  for (const { path } of changes) {
    const file = join(root, path)
    let folder = dirname(file)
    while (!exists(folder)) folder = dirname(folder)
    if (!statSync(folder).isDirectory()) throw new Refusal(`Cannot write ${path}, because ${folder} is not a folder.`)
    if (exists(file) && !lstatSync(file).isFile()) throw new Refusal(`${path} is a folder or a link, not a file.`)
  }
  const taken = changes.filter(({ kind, path }) => kind === 'create' && exists(join(root, path)))
  if (!taken.length || force) return
  const list = taken.map(({ path }) => `  ${path}`).join('\n')
  const advice = force === false ? '\nPass --force to overwrite.' : ''
  throw new Refusal(`Nothing was written, because these exist already:\n${list}${advice}`)
}

/**
 * Makes all of the changes or none: each target is checked first, and a failure part of the way is undone.
 * `force` is left out by a command that has no such option.
 */
export function apply(root: string, changes: Change[], force?: boolean): void {
  check(root, changes, force)
  const undo: (() => void)[] = []
  const report: string[] = []
  const removals = changes.filter(({ kind }) => kind === 'remove')
  try {
    for (const change of [...changes.filter(({ kind }) => kind !== 'remove'), ...removals]) {
      const file = join(root, change.path)
      const before = exists(file) ? readFileSync(file) : undefined
      const newFolder = mkdirSync(dirname(file), { recursive: true })
      undo.unshift(() => (before ? writeFileSync(file, before) : rmSync(newFolder ?? file, { recursive: true })))
      if (change.kind === 'remove') rmSync(file)
      else writeFileSync(file, change.content)
      report.push(`  ${(before && change.kind === 'create' ? 'replace' : change.kind).padEnd(8)}${change.path}`)
    }
  } catch (error) {
    for (const step of undo) {
      try {
        step()
      } catch {
        // The file that could not be written cannot be restored either, and the others still must be.
      }
    }
    throw new Refusal(`${messageOf(error)}\nThe files written before that were put back.`)
  }
  for (const { path } of removals) {
    let folder = dirname(join(root, path))
    for (; exists(folder) && lstatSync(folder).isDirectory() && !readdirSync(folder).length; folder = dirname(folder)) {
      rmdirSync(folder)
    }
  }
  if (report.length) console.log(report.join('\n'))
}
