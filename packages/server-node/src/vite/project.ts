import { existsSync, readdirSync } from 'node:fs'
import { posix, resolve } from 'node:path'
import { TightwireError } from '@tightwire/core'
import { normalizePath } from 'vite'
import { nameFromPath } from './names'

/** Where a project keeps its parts. Paths are relative to Vite's root. */
export interface TightwireOptions {
  /** The module whose default export is the app. The default is `src/app.ts`. */
  server?: string
  /** The module that calls `start()`. The default is `src/client.ts`. */
  client?: string
  /** The folders of server components. The default is `src/components`. */
  components?: string | readonly string[]
  /** The folders of regions. The default is `src/regions`. */
  regions?: string | readonly string[]
}

export interface RegionFile {
  file: string
  framework: 'react' | 'vue'
  /** The `_options` module of its folder, whose `react` and `vue` exports are the options of its regions. */
  options: string | undefined
}

const REGION = /\.(vue|[jt]sx)$/
const COMPONENT = /\.m?[jt]s$/
const SKIPPED = /(^|\/)([_.]|node_modules\/|index\.[^/]*$)|\.(test|test-d|spec|stories|script|d)\.\w+$/

const OPTIONS = ['ts', 'tsx', 'js', 'jsx'].map((extension) => `_options.${extension}`)

const isIn = (folder: string, kind: RegExp, file: string): boolean =>
  file.startsWith(`${folder}/`) && kind.test(file) && !SKIPPED.test(file.slice(folder.length + 1))

/** Every file under a folder, by its path from there. */
export function filesUnder(folder: string, prefix = ''): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory() ? filesUnder(`${folder}/${entry.name}`, `${prefix}${entry.name}/`) : [prefix + entry.name],
    )
    .sort()
}

const find = (folder: string, kind: RegExp): string[] =>
  filesUnder(folder)
    .map((file) => `${folder}/${file}`)
    .filter((file) => isIn(folder, kind, file))

/** A project's files as they are now. All paths are absolute. */
export class Project {
  readonly root: string
  readonly server: string
  readonly client: string
  private readonly componentFolders: string[]
  private readonly regionFolders: string[]

  constructor(root: string, options: TightwireOptions) {
    const absolute = (path: string): string => normalizePath(resolve(root, path))
    this.root = absolute('.')
    this.server = absolute(options.server ?? 'src/app.ts')
    this.client = absolute(options.client ?? 'src/client.ts')
    this.componentFolders = [options.components ?? 'src/components'].flat().map(absolute)
    this.regionFolders = [options.regions ?? 'src/regions'].flat().map(absolute)
  }

  relative(file: string): string {
    return posix.relative(this.root, file)
  }

  checkEntries(): void {
    for (const side of ['server', 'client'] as const) {
      if (existsSync(this[side])) continue
      throw new TightwireError(
        'invalid_config',
        `There is no ${this.relative(this[side])}. Create it, or name yours in tightwire({ ${side} }).`,
      )
    }
  }

  isComponent(file: string): boolean {
    return (
      file !== this.client &&
      file !== this.server &&
      this.componentFolders.some((folder) => isIn(folder, COMPONENT, file))
    )
  }

  isRegion(file: string): boolean {
    return this.regionFolders.some((folder) => isIn(folder, REGION, file))
  }

  isRegionOptions(file: string): boolean {
    return this.regionFolders.some((folder) => OPTIONS.some((name) => file === `${folder}/${name}`))
  }

  components(): string[] {
    return this.componentFolders.flatMap((folder) => find(folder, COMPONENT)).filter((file) => this.isComponent(file))
  }

  regionFiles(): string[] {
    return this.regionFolders.flatMap((folder) => find(folder, REGION))
  }

  /** The regions by name. It throws if two files would have one name. */
  regions(): Map<string, RegionFile> {
    const regions = new Map<string, RegionFile>()
    for (const folder of this.regionFolders) {
      const options = OPTIONS.map((name) => `${folder}/${name}`).find(existsSync)
      for (const file of find(folder, REGION)) {
        const name = nameFromPath(posix.relative(folder, file))
        const other = regions.get(name)
        if (other) {
          throw new TightwireError(
            'invalid_config',
            `${this.relative(other.file)} and ${this.relative(file)} would both be the region "${name}". Rename one.`,
          )
        }
        regions.set(name, { file, framework: file.endsWith('.vue') ? 'vue' : 'react', options })
      }
    }
    return regions
  }
}
