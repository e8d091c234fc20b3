import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { ServerRegions } from '@tightwire/core'
import { lookup } from 'mrmime'
import { immutableFile } from './assets'
import type { Incoming, Outgoing } from './http/incoming'

/** The URLs that a piece of the browser's code needs. */
export interface Needs {
  modules: string[]
  styles: string[]
}

export interface BundleContents {
  dev: boolean
  /** The scripts to run, in order. */
  entries: string[]
  shared: Needs
  regions: Record<string, Needs>
  renderers: ServerRegions
  /** The built files, by their URL's path, each with whether its name holds its hash. Vite serves them in development. */
  files?: { root: string; byPath: Record<string, [file: string, hashed: boolean]> }
}

/** The browser's side of a Vite project, from `virtual:tightwire/server`. */
export interface Bundle {
  /** For Tightwire's own use. */
  readonly '~bundle': BundleContents
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path)
  } catch {
    return ''
  }
}

/** One of a build's files. Only those that the build listed are served, so no path leads anywhere else. */
export function serveBuilt({ files }: BundleContents, incoming: Incoming, path: string): Promise<Outgoing> | undefined {
  const key = decoded(path)
  if (!files || !Object.hasOwn(files.byPath, key)) return
  const [file, hashed] = files.byPath[key] as [string, boolean]
  return readFile(join(files.root, file)).then(
    (body): Outgoing => {
      if (hashed && /\.(js|css)$/.test(file)) return immutableFile(incoming, file, body.toString())
      const type = lookup(file) ?? 'application/octet-stream'
      const headers = {
        'content-type': type.startsWith('text/') ? `${type}; charset=utf-8` : type,
        'cache-control': hashed ? 'public, max-age=31536000, immutable' : 'public, max-age=300',
        'x-content-type-options': 'nosniff',
      }
      return { status: 200, headers, body }
    },
    () => ({ status: 404, headers: {} }),
  )
}
