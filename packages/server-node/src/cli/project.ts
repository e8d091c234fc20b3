import { readdirSync, readFileSync } from 'node:fs'
import { dirname, join, posix } from 'node:path'
import { exists } from './changes'
import { Refusal } from './command'
import { type Manifest, parseManifest } from './manifest'

export const APP = 'src/app.ts'
export const CLIENT = 'src/client.ts'
export const COMPONENTS = 'src/components'
export const REGIONS = 'src/regions'
export const FORMS = 'src/forms'

/** The nearest folder with a package.json, from the working directory up. */
export function findProject(): { root: string; manifest: Manifest } {
  for (let root = process.cwd(); ; root = dirname(root)) {
    if (exists(join(root, 'package.json'))) return { root, manifest: parseManifest(readText(root, 'package.json')) }
    if (root === dirname(root)) throw new Refusal('There is no package.json here or above. Run "tightwire init" first.')
  }
}

/** Refuses a file that is not UTF-8, which would be damaged if it were written back. */
export function readText(root: string, path: string): string {
  const bytes = readFileSync(join(root, path))
  const text = bytes.toString()
  if (!bytes.equals(Buffer.from(text))) throw new Refusal(`${path} is not UTF-8 text.`)
  return text
}

const NOT_SOURCE = /(^|\/)(node_modules|\.[^/]+)$|^(dist|coverage|vendor)$/

/** The project's own files under a folder, as paths from the root. */
export function filesIn(root: string, folder = '.'): string[] {
  if (!exists(join(root, folder))) return []
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name)
    if (entry.isDirectory()) return NOT_SOURCE.test(path) ? [] : filesIn(root, path)
    return entry.isFile() ? [path] : []
  })
}

/** What the file `from` writes to import `to`. */
export function specifier(from: string, to: string): string {
  const path = posix.join(posix.relative(posix.dirname(from), posix.dirname(to)), posix.basename(to))
  return path.startsWith('../') ? path : `./${path}`
}
